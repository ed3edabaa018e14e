// The functions of ordered sets. Every set keeps the order in which its members were given.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "io/mod/interpreter.h"

namespace stackel::mod {

// A range is not written out, so that a step along it costs the same however long it is.
struct Interpreter::Sequence {
  SharedSet set;  // null for a range
  Range range{};
  bool circular = false;

  double size() const { return set ? set->size() : range.count; }
  Member at(double position) const {
    return set ? (*set)[static_cast<int>(position)][0] : Member{range.first + position * range.step};
  }
  double find(Member member) const {
    if (set) return set->find({&member, 1});
    const double position = std::round((member.number - range.first) / range.step);
    return position >= 0 && position < size() && at(position) == member ? position : -1;
  }
};

Interpreter::Sequence Interpreter::sequence_of(const Syntax& set, std::string_view function) {
  if (set.form == Form::kRange) return {.range = range_of(set)};
  Sequence sequence{set_of(set)};
  if (sequence.set->dimension() != 1)
    fail(function, fmt::format("'{}' needs a set of single members", function));
  sequence.circular = set.form == Form::kName && entity_of(set).has_flag("circular");
  return sequence;
}

// The set that a dummy runs over, as it was when the dummy was introduced.
Interpreter::Sequence Interpreter::sequence_of_dummy(const Syntax& use, std::string_view function) {
  const auto dummy = std::find_if(dummies_.begin() + visible_from_, dummies_.end(),
                                  [&](const Dummy& candidate) { return candidate.name == use.text; });
  if (use.form != Form::kName || dummy == dummies_.end() || dummy->set == nullptr) {
    fail(function, fmt::format("write this as {0}(i, SET); {0}(i) needs a dummy from 'i in SET'", function));
  }
  const std::vector<Dummy> later(dummy, dummies_.end());
  dummies_.erase(dummy, dummies_.end());
  Sequence sequence = sequence_of(*later[0].set, function);
  dummies_.insert(dummies_.end(), later.begin(), later.end());
  return sequence;
}

Value Interpreter::member_at(const Sequence& sequence, double position, std::string_view function) const {
  if (!(position >= 0 && position < sequence.size()) || !is_whole(position)) {
    fail(function, "the set has no such member");
  }
  const Member found = sequence.at(position);
  return {found.number, found.symbol};
}

Value Interpreter::ordered_call(const Syntax& syntax) {
  const std::string_view name = syntax.text;
  const bool set_only = name == "card" || name == "first" || name == "last";
  if (!set_only && name != "member") return relative_call(syntax);
  if (syntax.children.size() != (set_only ? 1 : 2)) {
    fail(name, fmt::format("write this as {}({}SET)", name, set_only ? "" : "i, "));
  }
  if (name == "card") return {static_cast<double>(set_of(syntax.children[0])->size())};
  const Sequence sequence = sequence_of(syntax.children.back(), name);
  const double rank = name == "first" ? 1 : name == "last" ? sequence.size() : number(syntax.children[0]);
  return member_at(sequence, rank - 1, name);
}

// ord, ord0, next, prev, nextw and prevw, of a member, perhaps its set, and perhaps a number of steps.
Value Interpreter::relative_call(const Syntax& syntax) {
  const std::string_view name = syntax.text;
  const std::vector<Syntax>& parts = syntax.children;
  const bool ranks = name.starts_with("ord");
  if (parts.size() > (ranks ? 2 : 3)) fail(name, fmt::format("write this as {}(i, SET)", name));
  const Sequence sequence =
      parts.size() == 1 ? sequence_of_dummy(parts[0], name) : sequence_of(parts[1], name);
  const Member current = member(parts[0]);
  double position = sequence.find(current);
  if (position < 0 && name != "ord0")
    fail(name, fmt::format("{} is not in the set", format_key({&current, 1})));
  if (ranks) return {position + 1};
  const double steps = parts.size() == 3 ? number(parts[2]) : 1;
  position += name.starts_with("next") ? steps : -steps;
  if (name.ends_with("w") || sequence.circular)
    position -= sequence.size() * std::floor(position / sequence.size());
  return member_at(sequence, position, name);
}

}  // namespace stackel::mod
