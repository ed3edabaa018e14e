#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <tuple>
#include <unordered_map>
#include <vector>

#include "model/fields.h"
#include "stackel/result.h"

// Plain data as bytes, for checkpoints and for other ranks. A number is written as it lies in memory, a list
// as its length and its items, and anything else as its fields.
namespace stackel {

static_assert(std::endian::native == std::endian::little);

/// The bytes are not what a writer made.
class DamagedBytes : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Throws DamagedBytes unless it holds. `what` names the thing that was read.
void require_sound(bool holds, const char* what);

/// Likewise, unless a best point that was read has so many values, or none with an infinite objective.
void require_best_point(const std::vector<double>& point, double objective, std::size_t size);

/// A checksum of 64 bits. `before` is that of the bytes which these follow.
std::uint64_t checksum(std::string_view bytes, std::uint64_t before = 1);

template <class T>
concept PlainNumber = (std::is_arithmetic_v<T> || std::is_enum_v<T>)&&!std::is_same_v<T, bool>;

template <class T, class Visit>
void visit_fields_of(T& value, Visit& visit) {
  if constexpr (std::is_same_v<T, NamedValue>) {
    visit(value.name, value.value);
  } else if constexpr (std::is_same_v<T, Scenario>) {
    visit(value.block, value.values, value.recourse, value.margin);
  } else if constexpr (std::is_same_v<T, Counts>) {
    visit(value.iterations, value.nodes, value.subproblems);
  } else if constexpr (requires { std::tuple_size<T>::value; }) {
    std::apply(visit, value);
  } else {
    value.visit_fields(visit);
  }
}

class ByteWriter {
 public:
  template <class... Items>
  void operator()(const Items&... items) {
    (put(items), ...);
  }

  std::string bytes;

 private:
  void put_raw(const void* data, std::size_t size);
  void put(bool flag) { put(static_cast<char>(flag)); }
  void put(const std::string& text);

  template <class T>
  void put(const T& value) {
    if constexpr (PlainNumber<T>) {
      put_raw(&value, sizeof value);
    } else {
      visit_fields_of(const_cast<T&>(value), *this);
    }
  }

  template <class T>
  void put(const std::vector<T>& items) {
    put(static_cast<std::uint64_t>(items.size()));
    if constexpr (PlainNumber<T>) {
      put_raw(items.data(), items.size() * sizeof(T));
    } else {
      for (const T& item : items) put(item);
    }
  }

  template <class Key, class Value>
  void put(const std::unordered_map<Key, Value>& map) {
    put(std::vector<std::pair<Key, Value>>(map.begin(), map.end()));
  }

  template <class T>
  void put(const std::optional<T>& maybe) {
    put(maybe.has_value());
    if (maybe) put(*maybe);
  }

  /// What several pointers share is written once. They are numbered from 1 as they are met.
  template <class T>
  void put(const std::shared_ptr<const T>& shared) {
    if (!shared) return put(std::uint32_t{0});
    const auto [entry, is_new] = shared_.emplace(shared.get(), shared_.size() + 1);
    put(entry->second);
    if (is_new) put(*shared);
  }

  std::unordered_map<const void*, std::uint32_t> shared_;
};

/// Throws DamagedBytes if the bytes end early. It cannot know whether the values make sense.
class ByteReader {
 public:
  explicit ByteReader(std::string_view bytes) : rest_(bytes) {}

  template <class... Items>
  void operator()(Items&... items) {
    (get(items), ...);
  }

  template <class T>
  T take() {
    T value{};
    get(value);
    return value;
  }

  std::string_view rest() const { return rest_; }

 private:
  struct Shared {
    std::shared_ptr<const void> item;
    const std::type_info* type;
  };

  void get_raw(void* data, std::size_t size);
  /// Of a list whose items take at least so many bytes each.
  std::size_t get_length(std::size_t each);
  void get(bool& flag);
  void get(std::string& text);

  template <class T>
  void get(T& value) {
    if constexpr (PlainNumber<T>) {
      get_raw(&value, sizeof value);
    } else {
      visit_fields_of(value, *this);
    }
  }

  template <class T>
  void get(std::vector<T>& items) {
    if constexpr (PlainNumber<T>) {
      items.resize(get_length(sizeof(T)));
      get_raw(items.data(), items.size() * sizeof(T));
    } else {
      items.clear();
      for (std::size_t left = get_length(1); left > 0; --left) get(items.emplace_back());
    }
  }

  template <class Key, class Value>
  void get(std::unordered_map<Key, Value>& map) {
    std::vector<std::pair<Key, Value>> entries;
    get(entries);
    map = {entries.begin(), entries.end()};
  }

  template <class T>
  void get(std::optional<T>& maybe) {
    bool has_value = false;
    get(has_value);
    maybe.reset();
    if (has_value) get(*(maybe = T{}));
  }

  template <class T>
  void get(std::shared_ptr<const T>& shared) {
    std::uint32_t number = 0;
    get(number);
    if (number == shared_.size() + 1) {
      const auto item = std::make_shared<T>();
      shared_.push_back({item, &typeid(T)});
      get(*item);
    }
    require_sound(number == 0 || (number <= shared_.size() && *shared_[number - 1].type == typeid(T)),
                  "a reference");
    shared = number == 0 ? nullptr : std::static_pointer_cast<const T>(shared_[number - 1].item);
  }

  std::string_view rest_;
  std::vector<Shared> shared_;
};

template <class... Items>
std::string to_bytes(const Items&... items) {
  ByteWriter writer;
  writer(items...);
  return std::move(writer.bytes);
}

template <class T>
T from_bytes(std::string_view bytes) {
  ByteReader reader(bytes);
  T value = reader.take<T>();
  require_sound(reader.rest().empty(), "the length of a record");
  return value;
}

}  // namespace stackel
