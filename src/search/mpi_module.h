#pragma once

namespace stackel {

/// What stackel needs of MPI. It lies in a module of its own (mpi/), so that only a run which uses MPI loads
/// it. The module may have another C++ runtime than the program, so nothing but numbers passes here.
struct MpiModule {
  /// Returns false if MPI cannot be used beside other threads.
  bool (*start)(int& rank, int& size);
  /// Waits for what has been sent.
  void (*end)();
  /// Copies the bytes, and does not wait.
  void (*send)(int rank, const char* bytes, int size);
  /// The size of a message that has arrived, or -1.
  int (*probe)(int& sender);
  void (*receive)(int sender, char* bytes, int size);
};

}  // namespace stackel
