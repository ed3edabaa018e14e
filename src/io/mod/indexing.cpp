// Indexing expressions such as {i in I, (i, j) in ARCS: j > i}.
#include <fmt/core.h>

#include <algorithm>

#include "io/limits.h"
#include "io/mod/interpreter.h"

namespace stackel::mod {

Interpreter::Item Interpreter::item_of(const Syntax& syntax) {
  if (syntax.form != Form::kIn) return {&syntax, {}};
  const Syntax& left = syntax.children[0];
  return {&syntax.children[1], left.form == Form::kTuple ? std::span(left.children) : std::span(&left, 1)};
}

// Any other component of a pattern has a value already, and selects a slice of the set.
bool Interpreter::is_new_dummy(const Syntax& syntax) const {
  if (syntax.form != Form::kName || !syntax.children.empty() || !syntax.owner.empty() ||
      find_dummy(syntax.text) != nullptr)
    return false;
  const auto declared = by_name_.find(syntax.text);  // a dummy hides any name but a scalar parameter's
  return declared == by_name_.end() || declared->second[0]->what() != Declares::kParam ||
         (scopes_[declared->second[0]->block].family >= 0 &&
          scopes_[declared->second[0]->block].family != scopes_[block_].family) ||
         declared->second[0]->statement->indexing.has_value() || declared->second[0]->statement->late;
}

// Refusing only once the limit is passed would take too long. A loop whose size times the repeats ahead
// passes it is refused as soon as it proves not to be a rare exception.
void Interpreter::spend(double count, std::string_view place) {
  constexpr double kGrace = 1e6;
  spent_ += count;
  if (count * repeats_ > kMaxExpansion) spent_on_course_to_fail_ += count;
  if (spent_ > kMaxExpansion || spent_on_course_to_fail_ > kGrace) {
    fail(place, fmt::format("this statement expands to more than the limit of {} million index combinations",
                            kMaxExpansion / 1'000'000));
  }
}

// Appends every completion of the dummies from `base` on, by the items from `item` on.
void Interpreter::extend(const Syntax& braces, std::size_t item, std::size_t base, TupleSet& tuples,
                         std::vector<Dummy>& dummies) {
  if (item == braces.children.size() || braces.children[item].form == Form::kCondition) {
    if (item < braces.children.size() && !holds(braces.children[item].children[0])) return;
    std::vector<Member> tuple(tuples.dimension());
    if (tuples.size() == 0) dummies.assign(dummies_.begin() + base, dummies_.end());
    for (std::size_t k = 0; k < tuple.size(); ++k) tuple[k] = dummies_[base + k].member;
    tuples.append(tuple);
    return;
  }
  const Item current = item_of(braces.children[item]);
  if (current.set->inverse) fail(braces.children[item].text, "'not in' belongs in the condition, after ':'");
  const SharedSet set = set_of(*current.set);
  if (set->size() == 0) return;
  const int expected = current.pattern.empty() ? dimension_of(*current.set) : current.pattern.size();
  if (expected != set->dimension()) {
    fail(current.set->text,
         fmt::format("this set's members have {} components, not {}", set->dimension(), expected));
  }
  std::uint32_t mask = 0;
  std::vector<Member> fixed;
  for (std::size_t k = 0; k < current.pattern.size(); ++k) {
    if (is_new_dummy(current.pattern[k])) continue;
    mask |= 1U << k;
    fixed.push_back(member(current.pattern[k]));
  }
  if (fixed.size() == expected) {
    fail(current.pattern[0].text,
         fmt::format("'{}' already has a value here; use a new name", current.pattern[0].text));
  }
  const std::span<const int> slice = mask == 0 ? std::span<const int>() : set->slice(mask, fixed);
  const int count = mask == 0 ? set->size() : static_cast<int>(slice.size());
  if (current.set->form != Form::kRange) spend(count, current.set->text);
  const std::size_t top = dummies_.size();
  const double repeats = std::exchange(repeats_, repeats_ * count);
  for (int i = 0; i < count; ++i) {
    const Key tuple = (*set)[mask == 0 ? i : slice[i]];
    for (std::size_t k = 0; k < tuple.size(); ++k) {
      if ((mask >> k & 1) == 0) dummies_.push_back(current.dummy(k, tuple[k]));
    }
    extend(braces, item + 1, base, tuples, dummies);
    dummies_.resize(top);
  }
  repeats_ = repeats;
}

// The size of a product of ranges is known before any of them is written out.
void Interpreter::refuse_huge_product(const Syntax& braces) {
  double size = 1;
  std::vector<std::string_view> dummies;
  for (const Syntax& part : braces.children) {
    const Item item = item_of(part);
    const auto used = [&](std::string_view dummy) { return mentions(*item.set, dummy); };
    if (size == 0 || item.set->form != Form::kRange || std::any_of(dummies.begin(), dummies.end(), used))
      return;
    size *= range_of(*item.set).count;
    if (size > kMaxExpansion) spend(size, item.set->text);
    for (const Syntax& dummy : item.pattern) dummies.push_back(dummy.text);
  }
}

Interpreter::Expansion Interpreter::expand(const Syntax& braces) {
  if (!is_indexing(braces)) return {{}, set_of(braces)};
  refuse_huge_product(braces);
  Expansion expansion;
  const auto tuples = std::make_shared<TupleSet>(dimension_of(braces));
  extend(braces, 0, dummies_.size(), *tuples, expansion.dummies);
  expansion.tuples = tuples;
  return expansion;
}

void Interpreter::for_each(const Syntax& braces, const std::function<void(Key)>& visit) {
  const Expansion expansion = expand(braces);
  const std::size_t base = dummies_.size();
  const double repeats = std::exchange(repeats_, repeats_ * expansion.tuples->size());
  for (int position = 0; position < expansion.tuples->size(); ++position) {
    const Key key = (*expansion.tuples)[position];
    for (std::size_t k = 0; k < expansion.dummies.size(); ++k) {
      dummies_.push_back({expansion.dummies[k].name, key[k], expansion.dummies[k].set});
    }
    visit(key);
    dummies_.resize(base);
  }
  repeats_ = repeats;
}

// Whether the indexing yields this key. Leaves its dummies set to the key's components.
bool Interpreter::bind(const Syntax& braces, Key key) {
  if (!is_indexing(braces)) return contains(braces, key);
  for (const Syntax& part : braces.children) {
    if (part.form == Form::kCondition) return holds(part.children[0]);
    const Item item = item_of(part);
    std::size_t used = item.pattern.empty() ? dimension_of(*item.set) : 0;
    std::vector<Member> tuple(key.begin(), key.begin() + used);
    std::vector<Dummy> fresh;
    for (const Syntax& component : item.pattern) {
      const bool is_new = is_new_dummy(component);
      if (is_new && used == key.size()) fail(component.text, "a dummy appears twice in this pattern");
      tuple.push_back(is_new ? key[used++] : member(component));
      if (is_new) fresh.push_back(item.dummy(tuple.size() - 1, tuple.back()));
    }
    if (!contains(*item.set, tuple)) return false;
    dummies_.insert(dummies_.end(), fresh.begin(), fresh.end());
    key = key.subspan(used);
  }
  return true;
}

}  // namespace stackel::mod
