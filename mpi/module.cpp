// The only code that sees MPI. An error in any call ends the whole job, which is MPI's default.
#include <mpi.h>

#include <list>
#include <vector>

#include "search/mpi_module.h"

namespace {

constexpr int kTag = 0;

struct Sending {
  std::vector<char> bytes;
  MPI_Request request = MPI_REQUEST_NULL;
};

std::list<Sending> under_way;  // MPI itself is one for the process

void forget_delivered() {
  under_way.remove_if([](Sending& sending) {
    int is_done = 0;
    MPI_Test(&sending.request, &is_done, MPI_STATUS_IGNORE);
    return is_done != 0;
  });
}

bool start(int& rank, int& size) {
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  return provided >= MPI_THREAD_FUNNELED;
}

void end() {
  while (!under_way.empty()) forget_delivered();
  MPI_Finalize();
}

void send(int rank, const char* bytes, int size) {
  Sending& sending = under_way.emplace_back(Sending{{bytes, bytes + size}});
  MPI_Isend(sending.bytes.data(), size, MPI_BYTE, rank, kTag, MPI_COMM_WORLD, &sending.request);
}

// Open MPI looks at its queue first and at the network afterwards, so a message that has just come shows only
// in a second call.
int probe(int& sender) {
  forget_delivered();
  int has_come = 0;
  MPI_Status status{};
  for (int call = 0; call < 2 && has_come == 0; ++call)
    MPI_Iprobe(MPI_ANY_SOURCE, kTag, MPI_COMM_WORLD, &has_come, &status);
  if (has_come == 0) return -1;
  int size = 0;
  MPI_Get_count(&status, MPI_BYTE, &size);
  sender = status.MPI_SOURCE;
  return size;
}

void receive(int sender, char* bytes, int size) {
  MPI_Recv(bytes, size, MPI_BYTE, sender, kTag, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
}

}  // namespace

extern "C" const stackel::MpiModule stackel_mpi_module{start, end, send, probe, receive};
