#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <vector>

namespace stackel::mod {

// A number, or a string by its position in the interpreter's table.
struct Member {
  double number = 0;
  int symbol = -1;

  bool operator==(const Member&) const = default;
};

using Key = std::span<const Member>;

// Distinct tuples of one length, in the order of insertion.
class TupleSet {
 public:
  TupleSet() = default;
  explicit TupleSet(int dimension) : dimension_(dimension) {}

  int dimension() const { return dimension_; }
  int size() const { return size_; }
  Key operator[](int position) const {
    return Key(members_).subspan(static_cast<std::size_t>(position) * dimension_, dimension_);
  }

  // The tuple's position, or -1.
  int find(Key key) const;
  // False if the tuple was there already.
  bool insert(Key key);
  // For a tuple known to be new.
  void append(Key key);
  /// Keeps the first `size` tuples, at a cost that follows the number removed.
  void truncate(int size);

  // The positions of the tuples whose components picked by the bits of `mask` equal `fixed`.
  std::span<const int> slice(std::uint32_t mask, Key fixed) const;

 private:
  struct Slices {
    std::unique_ptr<TupleSet> keys;
    std::vector<std::vector<int>> positions;
  };

  void update_table() const;

  int dimension_ = 0;
  int size_ = 0;
  std::vector<Member> members_;
  // Both indexes are built on first use, since most sets are only walked.
  mutable std::vector<int> table_;
  mutable int indexed_ = 0;
  mutable std::map<std::uint32_t, Slices> slices_;
};

/// A number for some tuples of one length, and perhaps one for all others.
class TupleMap {
 public:
  /// The tuple's own number, or else the one for all others.
  std::optional<double> find(Key key) const;
  /// Gives the tuple its own number.
  void set(Key key, double value);
  /// Gives a number to the tuples that have none of their own.
  void set_others(double value) { others_ = value; }
  /// Gives one number to every tuple.
  void set_all(double value);

 private:
  struct Entries {
    TupleSet keys;
    std::vector<double> values;
  };

  std::unique_ptr<Entries> entries_;  // most maps stay empty
  std::optional<double> others_;
};

using SharedSet = std::shared_ptr<const TupleSet>;

}  // namespace stackel::mod
