#include <dlfcn.h>

#include <limits>
#include <stdexcept>

#include "search/mpi_module.h"
#include "search/own_library.h"
#include "stackel/error.h"
#include "stackel/ranks.h"

namespace stackel {
namespace {

class MpiRanks : public Ranks {
 public:
  explicit MpiRanks(const MpiModule& mpi) : mpi_(mpi) {
    if (!mpi.start(rank_, size_)) throw InputError("this MPI library does not allow threads beside it");
  }
  MpiRanks(const MpiRanks&) = delete;
  // A rank that fails must not wait for the others. Its exit ends them.
  ~MpiRanks() override {
    if (std::uncaught_exceptions() == 0) mpi_.end();
  }

  int rank() const override { return rank_; }
  int size() const override { return size_; }

  void send(int rank, std::string bytes) override {
    if (bytes.size() > std::numeric_limits<int>::max())
      throw std::length_error("a message to another rank is longer than 2 GB");
    mpi_.send(rank, bytes.data(), static_cast<int>(bytes.size()));
  }

  std::optional<Message> poll() override {
    Message message;
    const int size = mpi_.probe(message.sender);
    if (size < 0) return std::nullopt;
    message.bytes.resize(size);
    mpi_.receive(message.sender, message.bytes.data(), size);
    return message;
  }

 private:
  const MpiModule& mpi_;
  int rank_ = 0;
  int size_ = 1;
};

}  // namespace

// Open MPI's own components look for its symbols among the global ones.
std::unique_ptr<Ranks> join_mpi() {
  void* const library = open_own_library({STACKEL_MPI_PLACES}, RTLD_NOW | RTLD_GLOBAL);
  const void* const module = library != nullptr ? dlsym(library, "stackel_mpi_module") : nullptr;
  if (module == nullptr) {
    const char* const cause = dlerror();
    throw InputError(
        std::string("this stackel cannot use MPI: build it from source where MPI is installed (") +
        (cause != nullptr ? cause : "no module") + ")");
  }
  return std::make_unique<MpiRanks>(*static_cast<const MpiModule*>(module));
}

}  // namespace stackel
