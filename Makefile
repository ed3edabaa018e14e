# Shortcuts around CMake. Each target first installs what it needs and lacks.
JOBS ?= $(shell nproc)
PYTHON ?= /usr/bin/python3
PREFIX ?= /usr/local
PROBLEMS ?= examples/problems
FUZZ_SECONDS ?= 600
SANITIZED_CASES ?= 6
VENV := .venv/bin
CXX_FILES = $(shell find app bench fuzz include mpi python src tests -name '*.cpp' -o -name '*.h')

.PHONY: build run test build-all lint format docs bench fuzz sanitize sanitize-address sanitize-thread wheel install clean \
        packages test-packages

build: packages
	@test -f build/build.ninja || cmake -G Ninja -B build -DSTACKEL_TESTS=OFF
	cmake --build build -j $(JOBS) --target stackel_command

run: build
	build/bin/stackel solve examples/moore_bard.mod

test: build-all
	ctest --test-dir build -j $(JOBS) --output-on-failure --progress
	$(VENV)/python -m pytest -q

build-all: $(VENV)/installed
	cmake -G Ninja -B build -DSTACKEL_TESTS=ON -DSTACKEL_PYTHON=ON -DPython_EXECUTABLE="$(CURDIR)/$(VENV)/python"
	cmake --build build -j $(JOBS)

lint: build-all
	clang-format --dry-run --Werror $(CXX_FILES)
	$(VENV)/ruff check
	$(VENV)/ruff format --check
	$(VENV)/mypy
	$(VENV)/python scripts/tidy.py

format: $(VENV)/installed
	clang-format -i $(CXX_FILES)
	$(VENV)/ruff format

docs: build
	build/bin/stackel help --markdown > docs/reference/options.md

bench: build $(VENV)/installed
	@scripts/install-packages bench/applications/packages.txt
	cmake --build build -j $(JOBS) --target stackel_dump
	$(VENV)/pip install --quiet --requirement bench/requirements.txt
	$(VENV)/python bench/peers.py build/bin $(PROBLEMS) --page docs/reference/benchmarks.md
	$(VENV)/python -m bench.applications build/bin/stackel --page docs/reference/benchmarks.md $(APPLICATIONS)

fuzz: test-packages
	@scripts/install-packages fuzz/packages.txt
	cmake -G Ninja -S fuzz -B build-fuzz -DCMAKE_CXX_COMPILER=clang++-14
	cmake --build build-fuzz -j $(JOBS)
	fuzz/run $(FUZZ_SECONDS) $(FUZZ_FORMATS)

sanitize: sanitize-address sanitize-thread

# Unoptimised, instrumented frames are large, so the deepest models that the reader allows need a larger stack.
sanitize-address: SANITIZERS := -fsanitize=address,undefined -fno-sanitize-recover=all
sanitize-thread: SANITIZERS := -fsanitize=thread
sanitize-address sanitize-thread: test-packages
	@scripts/install-packages fuzz/packages.txt
	cmake -G Ninja -B build-$@ -DCMAKE_CXX_COMPILER=clang++-14 -DCMAKE_BUILD_TYPE=Sanitize \
	  -DCMAKE_CXX_FLAGS="-gline-tables-only $(SANITIZERS)"
	cmake --build build-$@ -j $(JOBS) --target test_programs
	ulimit -s 65536 && STACKEL_RANDOM_CASES=$(SANITIZED_CASES) \
	  ASAN_OPTIONS=intercept_tls_get_addr=0 TSAN_OPTIONS="suppressions=$(CURDIR)/tests/thread-sanitizer.supp" \
	  ctest --test-dir build-$@ -j $(JOBS) --output-on-failure --progress

wheel: $(VENV)/installed
	scripts/build-wheel dist

install: build
	cmake --install build --prefix "$(PREFIX)"

clean:
	rm -rf build build-fuzz build-sanitize-* build-wheel dist

packages:
	@scripts/install-packages packages/*.txt

test-packages:
	@scripts/install-packages packages/*.txt packages/test/*.txt

$(VENV)/installed: requirements-dev.txt | test-packages
	$(PYTHON) -m venv .venv
	$(VENV)/pip install --quiet --requirement requirements-dev.txt
	touch $@
