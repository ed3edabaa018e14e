// Solves a model on so many ranks of one thread, which are threads of this process, and prints their jobs for
// bench/simulate_ranks.py. Its times are those of the processor, so there may be far more ranks than cores.
#include <cstdio>
#include <ctime>
#include <exception>

#include "search/thread_ranks.h"
#include "stackel/io.h"
#include "stackel/solve.h"

int main(int count, char** arguments) try {
  using namespace stackel;
  if (count < 3) return std::fputs("usage: stackel-record-jobs RANKS MODEL [DATA...]\n", stderr), 2;
  const Model model = read(arguments[2], {arguments + 3, arguments + count});
  ThreadRanks ranks(std::stoi(arguments[1]));
  std::string log = job_log_heading();
  const Result result =
      solve(model, {.threads = 1, .ranks = ranks.first(), .on_job = [&](const JobRecord& job) {
                      log += job_log_line(job);
                    }});
  timespec own{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &own);
  std::printf("%s %ld %.6f\n%s", to_string(result.status).data(), static_cast<long>(result.counts.nodes),
              static_cast<double>(own.tv_sec) + 1e-9 * static_cast<double>(own.tv_nsec), log.c_str());
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "error: %s\n", error.what());
  return 2;
}
