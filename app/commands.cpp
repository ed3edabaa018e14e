#include "commands.h"

#include <fmt/core.h>

#include <atomic>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <utility>

#include "launch.h"
#include "progress_table.h"
#include "stackel/ampl.h"
#include "stackel/error.h"
#include "stackel/io.h"
#include "stackel/option_table.h"
#include "stackel/ranks.h"
#include "stackel/solve.h"

namespace stackel::app {
namespace {

std::atomic<bool> interrupted = false;  // a signal handler can reach nothing but a global

// The first Ctrl-C ends the solve with its best point. Tools such as `timeout` send one signal twice, so only
// a second one that comes a while later ends the process.
void catch_interrupts(Options& options) {
  struct sigaction action {};
  action.sa_flags = SA_RESTART;
  action.sa_handler = [](int signal) {
    static std::atomic<long> first_second = 0;
    timespec now{};
    clock_gettime(CLOCK_MONOTONIC, &now);
    if (!interrupted.exchange(true)) first_second = now.tv_sec;
    if (now.tv_sec - first_second >= 2) std::_Exit(128 + signal);
  };
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
  sigaction(SIGUSR1, &action, nullptr);  // what schedulers can send ahead, and mpirun passes on
  options.interrupt = &interrupted;
}

Model read_model(const Arguments& arguments) {
  if (arguments.files.empty()) throw InputError("name a model file; see 'stackel --help'");
  std::vector<std::string> companions(arguments.files.begin() + 1, arguments.files.end());
  if (!arguments.aux.empty()) companions.push_back(arguments.aux);
  Model model = read(arguments.files[0], companions);
  for (const std::string& note : model.notes()) {
    if (!arguments.quiet) std::fputs(fmt::format("note: {}\n", note).c_str(), stderr);
  }
  return model;
}

/// Either may be still to be written.
bool is_same_file(const std::string& path, const std::string& other) {
  std::error_code ignored;
  const auto whole = [&](const std::string& name) {
    return std::filesystem::weakly_canonical(std::filesystem::absolute(name, ignored), ignored);
  };
  return !path.empty() && !other.empty() &&
         (std::filesystem::equivalent(path, other, ignored) || (whole(path) == whole(other) && !ignored));
}

void check_destination(const Arguments& arguments, const std::string& path) {
  if (path.empty()) return;
  check_writable(path);
  for (const std::string& input : arguments.files) {
    if (is_same_file(path, input))
      throw InputError(path + ": this is an input file, and will not be overwritten");
  }
}

Result solve_with_progress(const Model& model, Options options, bool quiet) {
  ProgressTable table;
  if (!quiet) options.on_progress = [&table](const Progress& progress) { table.update(progress); };
  catch_interrupts(options);
  Result result = solve(model, options);
  table.finish(result);
  return result;
}

void collect_trace(const Model& model, Options& options, std::string& lines) {
  const std::string_view method = to_string(describe(model, options).method);
  if (!method.starts_with("sandwich")) {
    throw InputError(
        fmt::format("--trace follows a Branch-and-Sandwich tree, but the method is '{}'; for a bilevel "
                    "model, add --method sandwich",
                    method));
  }
  options.sandwich.trace = [&](const SandwichNode& node) { lines += trace_line(model, node); };
}

std::string reformulation_text(const Model& model, const Options& options) {
  const std::vector<Model> parts = reformulate(model, options);
  std::string text;
  for (std::size_t k = 0; k < parts.size(); ++k) {
    text += parts.size() == 1 ? "\n" : fmt::format("\n# Part {} of {}\n", k + 1, parts.size());
    const std::optional<std::string> conditions = kkt_text(parts[k]);
    text += conditions ? *conditions : to_mod(parts[k]);
  }
  return text;
}

// AMPL allows `name=value`, `name = value` and `name value`, and Pyomo puts values in quotes.
void apply_settings(Arguments& arguments, const std::string& settings) {
  std::vector<std::string> words;
  constexpr const char* kSeparators = " \t\n=\"'";
  for (std::size_t at = settings.find_first_not_of(kSeparators); at != std::string::npos;) {
    const std::size_t end = settings.find_first_of(kSeparators, at);
    words.push_back(settings.substr(at, end - at));
    at = settings.find_first_not_of(kSeparators, end);
  }
  for (std::size_t k = 0; k < words.size(); ++k) {
    const std::string& name = words[k];
    const OptionSpec* const spec = find_option(name);
    const bool bare = k + 1 == words.size() || find_option(words[k + 1]) != nullptr;
    std::string value = bare ? "" : words[++k];
    if (spec != nullptr && spec->kind == OptionSpec::Kind::flag) {
      value = bare || value == "True" ? "on" : value == "False" ? "off" : value;
    }
    if (name == "outlev") {
      arguments.quiet = value == "0";
    } else if (name != "wantsol") {
      set_option(arguments.options, name, value);
    }
  }
}

/// The last file holds the point, and the others the model.
std::pair<Model, std::vector<NamedValue>> read_model_and_point(Arguments& arguments, const char* usage) {
  if (arguments.files.size() < 2) throw InputError(usage);
  const std::string path = arguments.files.back();
  arguments.files.pop_back();
  return {read_model(arguments), read_point(path)};
}

int solve_and_write(const Arguments& arguments) {
  const auto start = std::chrono::steady_clock::now();
  for (const std::string& path : {arguments.output, arguments.report, arguments.trace, arguments.job_log}) {
    check_destination(arguments, path);
    if (is_same_file(path, arguments.checkpoint) || is_same_file(path, arguments.resume))
      throw InputError(path + ": this is the checkpoint, and will not be overwritten");
  }
  check_destination(arguments, arguments.checkpoint);
  const Model model = read_model(arguments);
  const std::chrono::duration<double> reading = std::chrono::steady_clock::now() - start;
  Options options = arguments.options;
  options.time_limit = std::max(0.0, options.time_limit - reading.count());
  options.record = !arguments.report.empty();
  if (!arguments.start.empty()) options.start = read_point(arguments.start);
  options.checkpoint = arguments.checkpoint;
  options.resume = arguments.resume;
  std::string jobs = job_log_heading();
  if (!arguments.job_log.empty())
    options.on_job = [&jobs](const JobRecord& job) { jobs += job_log_line(job); };
  std::string trace;
  if (!arguments.trace.empty()) collect_trace(model, options, trace);
  Result result = solve_with_progress(model, options, arguments.quiet);
  print(arguments.json ? to_json(result) : to_text(result));
  if (!arguments.output.empty()) write_file(arguments.output, to_json(result));
  if (!arguments.trace.empty()) write_file(arguments.trace, trace);
  if (!arguments.job_log.empty()) write_file(arguments.job_log, jobs);
  if (!arguments.report.empty()) {
    add_reply_samples(model, options, result);
    const std::string& path = arguments.files[0];
    write_file(arguments.report, to_html(model, result, path.substr(path.rfind('/') + 1)));
  }
  if (result.status == Status::error && arguments.json) std::fputs((result.message + "\n").c_str(), stderr);
  return result.status == Status::error   ? kInternalFailure
         : result.status == Status::limit ? kStoppedEarly
                                          : kProved;
}

}  // namespace

void print(const std::string& text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    throw InputError(fmt::format("standard output: cannot write: {}", std::strerror(errno)));
  }
}

int run_solve(std::span<const std::string> words) {
  // So that only rank 0 finds fault with the options.
  const std::optional<int> launched = launched_rank();
  Arguments arguments = launched > 0 ? Arguments() : parse_arguments("solve", words);
  if (!arguments.mpi && !launched) return solve_and_write(arguments);
  std::unique_ptr<Ranks> ranks = join_mpi();
  if (ranks->rank() != 0) {
    catch_interrupts(arguments.options);
    serve(*ranks, arguments.options.interrupt);
    return kProved;
  }
  arguments.options.ranks = ranks.get();
  try {
    const int code = solve_and_write(arguments);
    release(*ranks);
    return code;
  } catch (const InputError&) {
    release(*ranks);
    ranks.reset();
    throw;
  }
}

int run_check(const Arguments& arguments) {
  const Model model = read_model(arguments);
  const Description description = describe(model, arguments.options);
  std::string text = arguments.json ? description_json(description) : description_text(description);
  if (arguments.reformulation) {
    if (arguments.json) throw InputError("--reformulation prints text, so it cannot be combined with --json");
    text += reformulation_text(model, arguments.options);
  }
  print(text);
  return kProved;
}

int run_verify(Arguments arguments) {
  const auto [model, point] =
      read_model_and_point(arguments, "name the model and a result: stackel verify FILE RESULT.json");
  catch_interrupts(arguments.options);
  const Verification verification = verify(model, point, arguments.options);
  print(arguments.json ? verification_json(verification) : verification_text(verification));
  return verification.verdict == Verification::Verdict::feasible ? kProved : kStoppedEarly;
}

int run_reply(Arguments arguments) {
  const auto [model, choice] =
      read_model_and_point(arguments, "name the model and a choice: stackel reply FILE POINT.json");
  catch_interrupts(arguments.options);
  const Consequences answer = reply(model, choice, arguments.options);
  print(arguments.json ? reply_json(answer) : reply_text(answer));
  return answer.verdict == Verification::Verdict::feasible ? kProved : kStoppedEarly;
}

int run_ampl(const std::string& stub, std::span<const std::string> settings) {
  Arguments arguments;
  if (const char* const inherited = std::getenv("stackel_options")) apply_settings(arguments, inherited);
  for (const std::string& setting : settings) apply_settings(arguments, setting);
  const bool has_extension = stub.ends_with(".nl") || stub.ends_with(".NL");
  const std::string stem = has_extension ? stub.substr(0, stub.size() - 3) : stub;
  const AmplProblem problem(has_extension ? stub : stub + ".nl");
  check_writable(stem + ".sol");
  Result result;
  try {
    result = solve_with_progress(problem.model(), arguments.options, arguments.quiet);
  } catch (const InputError& refusal) {  // the client shows what the .sol file says
    result.message = refusal.what();
  }
  const std::string answer = problem.to_sol(result);
  write_file(stem + ".sol", answer);
  print(answer.substr(0, answer.find('\n') + 1));
  return kProved;  // clients take any other code for a crash, and would not read the file
}

}  // namespace stackel::app
