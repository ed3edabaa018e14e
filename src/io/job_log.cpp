#include <fmt/core.h>

#include "stackel/io.h"

namespace stackel {

std::string job_log_heading() {
  return "rank,lane,after,began,handing_out,working,taking_in,ended,bytes_out,bytes_back\n";
}

std::string job_log_line(const JobRecord& job) {
  return fmt::format("{},{},{},{:.7f},{:.3g},{:.3g},{:.3g},{:.7f},{},{}\n", job.rank, job.lane, job.after,
                     job.began, job.handing_out, job.working, job.taking_in, job.ended, job.bytes_out,
                     job.bytes_back);
}

}  // namespace stackel
