#pragma once

#include <atomic>
#include <memory>
#include <optional>
#include <string>

// One search over several processes. Rank 0 calls `solve` with `Options::ranks` set, as often as it likes,
// and then `release`. Every other rank calls `serve`. All must run the same build of stackel.
namespace stackel {

/// Carries messages between the processes. Those from one rank to another arrive in their order. Only the
/// thread that called `solve`, `release` or `serve` uses it.
class Ranks {
 public:
  struct Message {
    int sender = 0;
    std::string bytes;
  };

  virtual ~Ranks() = default;
  virtual int rank() const = 0;
  virtual int size() const = 0;
  /// Neither waits.
  virtual void send(int rank, std::string bytes) = 0;
  virtual std::optional<Message> poll() = 0;
};

/// Starts MPI, which ends with the object. Throws InputError if stackel was built without it.
std::unique_ptr<Ranks> join_mpi();

/// Works for rank 0 until that calls `release`. Setting `interrupt` stops rank 0's run as well, as soon as it
/// has work for this rank.
void serve(Ranks& ranks, const std::atomic<bool>* interrupt = nullptr);

/// Lets the other ranks return from `serve`, and waits for them.
void release(Ranks& ranks);

/// One job that rank 0 handed out. Times are seconds that one thread spent on a processor.
struct JobRecord {
  int rank = 0;
  int lane = 0;  ///< -1 for the rank's way to the search
  /// The jobs of a spell, which ends when none is out, are numbered from 0 as they come back. This is the
  /// last one before it was handed out, or -1.
  long after = -1;
  double began = 0;  ///< on the clock of rank 0's solving thread, as is `ended`
  double handing_out = 0;
  double working = 0;
  double taking_in = 0;
  double ended = 0;
  std::size_t bytes_out = 0;
  std::size_t bytes_back = 0;
};

}  // namespace stackel
