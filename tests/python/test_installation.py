"""The three ways to install. ccache gives each build the objects that `make test` has compiled."""

import os
import re
import shutil
import subprocess
import sys
import venv

from conftest import ROOT

USE = f"import stackel; print(stackel.read({str(ROOT / 'examples/moore_bard.mod')!r}).solve().objective)"
SPLITS = ROOT / "tests/milp/models/two_splits.mod"  # whose eager solve needs HiGHS
USE_HIGHS = f"import stackel; print(stackel.read({str(SPLITS)!r}).solve(eager=True).proof)"


def run(*words, cwd):
    environment = {
        name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "MAKEFLAGS")
    }
    environment.setdefault("CXX", "c++")  # pip would call the compiler by a name that ccache has not seen
    done = subprocess.run(list(map(str, words)), cwd=cwd, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def install_and_use(requirement, folder):
    """Returns the folder of the installed package."""
    venv.create(folder / "venv", symlinks=True)
    python = folder / "venv/bin/python"
    run(sys.executable, "-m", "pip", "--python", python, "install", "--no-compile", requirement, cwd=folder)
    assert run(python, "-c", USE, cwd=folder) == "-22.0\n"
    assert "objective  -22" in run(
        folder / "venv/bin/stackel", "solve", ROOT / "examples/moore_bard.mod", cwd=folder
    )
    assert "trusted" in run(python, "-c", USE_HIGHS, cwd=folder)
    assert "trusted" in run(folder / "venv/bin/stackel", "solve", SPLITS, "--eager", "--json", cwd=folder)
    (package,) = (folder / "venv/lib").glob("*/site-packages/stackel")
    assert (package / "py.typed").exists() and (package / "_core.pyi").exists()
    return package


def test_pip_from_git(tmp_path):
    # A fresh repository of the working tree, so that changes not yet committed are tested too.
    source = tmp_path / "source"
    shutil.copytree(
        ROOT, source, ignore=shutil.ignore_patterns(".git", ".venv", "build", "build-wheel", ".*_cache")
    )
    run("git", "init", "--quiet", cwd=source)
    run("git", "add", ".", cwd=source)
    run(
        "git",
        "-c",
        "user.name=test",
        "-c",
        "user.email=test@localhost",
        "commit",
        "--quiet",
        "-m",
        "Test",
        cwd=source,
    )
    install_and_use(f"git+file://{source}", tmp_path)


def test_wheel_carries_its_libraries(tmp_path):
    run(ROOT / "scripts/build-wheel", tmp_path / "dist", cwd=tmp_path)
    (wheel,) = (tmp_path / "dist").glob("stackel-*manylinux*.whl")
    (module,) = install_and_use(wheel, tmp_path).glob("_core.*.so")
    loaded = re.findall(r"(lib(?:Clp|CoinUtils|nlopt|fmt)\S*) => (\S+)", run("ldd", module, cwd=tmp_path))
    assert loaded and all("stackel.libs" in path for _, path in loaded)


def test_cmake_package_builds_the_manuals_example(tmp_path):
    run("cmake", "--install", ROOT / "build", "--prefix", tmp_path / "prefix", cwd=tmp_path)
    page = (ROOT / "docs/guide/install.md").read_text()
    for language, name in (("cmake", "CMakeLists.txt"), ("cpp", "main.cpp")):
        (tmp_path / name).write_text(re.search(f"```{language}\n(.*?)```", page, re.DOTALL)[1])
    run("cmake", "-G", "Ninja", "-B", "build", f"-DCMAKE_PREFIX_PATH={tmp_path / 'prefix'}", cwd=tmp_path)
    run("cmake", "--build", "build", cwd=tmp_path)
    assert run(tmp_path / "build/example", cwd=tmp_path) == "optimal: -22 at x = 2\n"
    assert run(tmp_path / "prefix/bin/stackel", "--version", cwd=tmp_path).startswith("stackel ")


def test_an_installation_opens_its_own_highs(tmp_path):
    run("cmake", "--install", ROOT / "build", "--prefix", tmp_path / "prefix", cwd=tmp_path)
    page = (ROOT / "docs/guide/install.md").read_text()
    (tmp_path / "CMakeLists.txt").write_text(re.search("```cmake\n(.*?)```", page, re.DOTALL)[1])
    (tmp_path / "main.cpp").write_text(
        f'#include <stackel/stackel.h>\nint main() {{ stackel::read("{SPLITS}").solve({{.eager = true}}); }}'
    )
    run("cmake", "-G", "Ninja", "-B", "build", f"-DCMAKE_PREFIX_PATH={tmp_path / 'prefix'}", cwd=tmp_path)
    run("cmake", "--build", "build", cwd=tmp_path)
    for program in ("build/example", f"prefix/bin/stackel solve '{SPLITS}' --eager"):
        log = run("sh", "-c", f"LD_DEBUG=files {program} 2>&1", cwd=tmp_path)
        (opened,) = re.findall(r"calling init: (.*highs\.so.*)", log)
        assert not opened.startswith(str(ROOT / "build"))
