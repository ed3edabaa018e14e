// A libFuzzer target for checkpoints. The input is read once as it is, and once with its length and checksum
// put right, so that a change reaches the searches. They then take a few steps. Any outcome but a result or
// an InputError is a fault.

#include <cmath>
#include <cstdint>
#include <map>
#include <random>

#include "limits/cases.h"
#include "model/bytes.h"
#include "model/fingerprint.h"
#include "solve/checkpoint.h"
#include "stackel/error.h"
#include "stackel/option_table.h"

namespace stackel {
namespace {

constexpr std::size_t kHeaderBytes = 37;

std::map<std::uint64_t, Model> models_by_fingerprint() {
  std::map<std::uint64_t, Model> models;
  for (const Case& each : cases()) {
    Model model = each.load();
    models.emplace(fingerprint(model.data()), std::move(model));
  }
  return models;
}

void resume(const std::string& path) {
  static const std::map<std::uint64_t, Model> models = models_by_fingerprint();
  try {
    std::string pages;
    const Checkpoint checkpoint = read_checkpoint(path, pages);
    const auto found = models.find(checkpoint.model);
    Options options{.time_limit = 0.2, .node_limit = 2, .threads = 1, .resume = path};
    for (const auto& [name, value] : checkpoint.settings) {
      if (name == "method") set_option(options, name, value);
    }
    (found != models.end() ? found : models.begin())->second.solve(options);
  } catch (const InputError&) {
    return;
  } catch (const DamagedBytes&) {
    return;
  }
}

}  // namespace
}  // namespace stackel

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace stackel;
  static const ScratchFile file;
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  const std::string_view content = bytes.substr(std::min(size, kHeaderBytes));
  const std::string mended = checkpoint_header({&content, 1}).append(content);
  file.write(mended);
  resume(file.path);
  if (bytes == mended) return 0;
  file.write(bytes);
  resume(file.path);
  return 0;
}

extern "C" std::size_t LLVMFuzzerMutate(std::uint8_t* data, std::size_t size, std::size_t most);

// Most changes keep the length, since any other shifts all later fields and is refused at once.
extern "C" std::size_t LLVMFuzzerCustomMutator(std::uint8_t* data, std::size_t size, std::size_t most,
                                               unsigned seed) {
  using namespace stackel;
  std::minstd_rand random(seed);
  if (size < 2 * kHeaderBytes || random() % 8 == 0) return LLVMFuzzerMutate(data, size, most);
  static const std::string values[] = {to_bytes(-1),      to_bytes(0),         to_bytes(1),
                                       to_bytes(1 << 30), to_bytes(kInfinity), to_bytes(-kInfinity),
                                       to_bytes(1e300),   to_bytes(-1e18),     to_bytes(std::nan("")),
                                       to_bytes(char{1}), to_bytes(char{77})};
  const std::string& value = values[random() % std::size(values)];
  std::copy(value.begin(), value.end(),
            data + kHeaderBytes + random() % (size - kHeaderBytes - value.size()));
  return size;
}
