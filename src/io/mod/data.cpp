// The statements of a data section: lists, templates and tables.
#include <fmt/core.h>

#include <algorithm>

#include "io/mod/interpreter.h"
#include "io/mod/lexer.h"

namespace stackel::mod {

class DataReader {
 public:
  DataReader(Interpreter& interpreter, const DataStatement& words, bool with_variables)
      : owner_(interpreter), words_(words), with_variables_(with_variables) {}

  // `param` and `var` are synonyms: either gives values to parameters and starting values to the rest.
  void run() {
    if (take() == "set") return set_statement();
    refuse_decimal_commas();
    std::optional<Value> fallback = default_value();
    if (accept(":")) return columns(fallback);
    const std::string_view name = take();
    if (owner_.multipliers_.contains(name)) return;
    Entity& entity = named(name, Declares::kParam);
    if (!fallback) fallback = default_value();
    if (fallback) store_default(entity, *fallback, name);
    entries(
        owner_.arity_of(entity), "[", "]", [&](Key key, std::string_view word) { store(entity, key, word); },
        true);
  }

 private:
  // Components that are empty stand for the `*` of a template.
  using Template = std::vector<std::optional<Member>>;
  using Store = std::function<void(Key, std::string_view)>;

  bool done() {
    while (next_ < words_.size() && words_[next_] == ",") ++next_;
    return next_ == words_.size();
  }
  bool at(std::string_view word) { return !done() && words_[next_] == word; }
  bool accept(std::string_view word) { return at(word) && ++next_ > 0; }

  std::string_view take() {
    if (done()) owner_.fail(words_.back(), "the statement ends in the middle of an entry or a row");
    return words_[next_++];
  }

  void expect(std::string_view word) {
    const std::string_view found = take();
    if (found != word) owner_.fail(found, fmt::format("expected '{}', found '{}'", word, found));
  }

  // Commas are optional separators, so `1,5` could be one number or two.
  void refuse_decimal_commas() const {
    const auto joins = [&](std::size_t k) {
      return k > 0 && k + 1 < words_.size() && words_[k] == "," && words_[k - 1].end() == words_[k].begin() &&
             words_[k].end() == words_[k + 1].begin();
    };
    int depth = 0;
    for (std::size_t k = 1; k < words_.size(); ++k) {
      if (words_[k] == "(" || words_[k] == "[") ++depth;
      if (words_[k] == ")" || words_[k] == "]") --depth;
      if (depth != 0 || !joins(k) || joins(k + 2) || (k > 2 && joins(k - 2))) continue;
      const SourceText& source = owner_.program_.source_of(words_[k]);
      const std::string_view comma = decimal_comma_near(source, words_[k]);
      if (!comma.empty()) fail_decimal_comma(source, comma);
    }
  }

  Entity& named(std::string_view name, Declares what) {
    Entity& entity = owner_.entity_named(name);
    if ((entity.what() == Declares::kSet) != (what == Declares::kSet)) {
      owner_.fail(name, fmt::format("'{}' is not a {}", name, what == Declares::kSet ? "set" : "parameter"));
    }
    if (entity.what() <= Declares::kParam) owner_.expect_open_to_data(entity, name);
    owner_.arity_of(entity);
    return entity;
  }

  Member member(std::string_view word) {
    if (word[0] == '\'' || word[0] == '"') return owner_.quoted(word);
    if (std::string_view("()[]{}:=*<>/!&|%$^").find(word[0]) != std::string_view::npos) {
      owner_.fail(word, fmt::format("expected a number or a name, found '{}'", word));
    }
    double number = 0;
    const bool spelt = std::isalpha(static_cast<unsigned char>(word[0])) != 0 && word != "Infinity";
    return !spelt && try_number(word, number) ? Member{number} : owner_.intern(word);
  }

  std::optional<Value> default_value() {
    if (!accept("default")) return std::nullopt;
    const Member given = member(take());
    return Value{given.number, given.symbol};
  }

  double starting_value(Member given, std::string_view place) const {
    if (given.symbol >= 0) owner_.fail(place, "a starting value must be a number");
    return given.number;
  }

  void store_default(Entity& entity, Value value, std::string_view place) {
    owner_.forget_derived();
    if (entity.what() == Declares::kParam) {
      entity.data_default = value;
    } else if (with_variables_) {
      entity.current.set_others(starting_value({value.number, value.symbol}, place));
    }
  }

  void store(Entity& entity, Key key, std::string_view word) {
    if (word == ".") return;
    const Member given = member(word);
    if (entity.what() == Declares::kParam) {
      const int position = owner_.make_room(entity, key, word, entity.updatable);
      entity.values[position] = {given.number, given.symbol};
    } else if (with_variables_) {
      entity.current.set(key, starting_value(given, word));
    }
  }

  Template read_template(std::string_view closer, int length) {
    const std::string_view opener = take();
    Template pattern;
    while (!accept(closer)) pattern.push_back(accept("*") ? std::nullopt : std::optional(member(take())));
    if (pattern.size() != length) {
      owner_.fail(opener, fmt::format("expected {} components here, found {}", length, pattern.size()));
    }
    return pattern;
  }

  template <class Next>
  static std::vector<Member> fill(const Template& pattern, Next next) {
    std::vector<Member> key;
    key.reserve(pattern.size());
    for (const std::optional<Member>& component : pattern) key.push_back(component ? *component : next());
    return key;
  }

  // Lists, templates and tables in any order. The entries of a parameter end with a value, a set's do not.
  void entries(int length, std::string_view opener, std::string_view closer, const Store& store,
               bool valued) {
    Template pattern(length);
    bool transposed = false;
    while (!done()) {
      if (accept(":=")) continue;
      if (at("(") && next_ + 2 < words_.size() && words_[next_ + 1] == "tr" && words_[next_ + 2] == ")") {
        next_ += 3;
        transposed = true;
        accept(":");
        table(pattern, transposed, store);
      } else if (accept(":")) {
        table(pattern, transposed, store);
      } else if (at(opener)) {
        const std::string_view place = words_[next_];
        const Template given = read_template(closer, length);
        transposed = false;
        const bool whole = std::find(given.begin(), given.end(), std::nullopt) == given.end();
        if (whole && !valued) store(fill(given, [] { return Member(); }), place);
        if (!whole || valued) pattern = given;
      } else {
        const std::string_view place = words_[next_];
        const std::vector<Member> key = fill(pattern, [&] { return member(take()); });
        store(key, valued ? take() : place.substr(0, 0));
      }
    }
  }

  // One or more lines of headings, each after a colon. Returns the labels of each column.
  std::vector<std::vector<Member>> headings() {
    const std::string_view colon = words_[next_ - 1];
    std::vector<std::vector<Member>> columns;
    while (!at(":") && !at(":=")) columns.push_back({member(take())});
    if (columns.empty()) owner_.fail(colon, "this table has no columns");
    while (accept(":")) {
      const std::string_view line = words_[next_ - 1];
      std::size_t count = 0;
      for (; count < columns.size() && !at(":") && !at(":="); ++count)
        columns[count].push_back(member(take()));
      if (count < columns.size() || (!at(":") && !at(":="))) {
        owner_.fail(line,
                    fmt::format("each line of headings needs {} labels, as the first has", columns.size()));
      }
    }
    expect(":=");
    return columns;
  }

  // A row's labels give the template's first free components, and a column's the rest; `(tr)` swaps them.
  void table(const Template& pattern, bool transposed, const Store& store) {
    const std::string_view colon = words_[next_ - 1];
    const std::size_t free = std::count(pattern.begin(), pattern.end(), std::nullopt);
    if (free < 2) owner_.fail(colon, "a table needs two subscripts; list these values in pairs");
    const std::vector<std::vector<Member>> columns = headings();
    const std::size_t lines = columns[0].size();
    if (lines > free) owner_.fail(colon, "this table has more lines of headings than subscripts");
    std::vector<Member> labels(free);
    while (!done() && !at(":") && !at("[") && !at("(")) {
      for (std::size_t k = 0; k < free - lines; ++k) labels[transposed ? k + lines : k] = member(take());
      for (const std::vector<Member>& column : columns) {
        std::copy(column.begin(), column.end(), transposed ? labels.begin() : labels.end() - lines);
        std::size_t used = 0;
        store(fill(pattern, [&] { return labels[used++]; }), take());
      }
    }
  }

  // The names up to `:=`. They take `length` subscripts, or as many as the first if that is negative.
  std::vector<Entity*> column_names(const std::optional<Value>& fallback, int length) {
    std::vector<Entity*> entities;
    do {
      const std::string_view name = take();
      Entity& entity = named(name, Declares::kParam);
      if (fallback) store_default(entity, *fallback, name);
      if (length < 0) length = entity.arity;
      if (entity.arity != length)
        owner_.fail(name, "the columns of a table must have the same number of subscripts");
      entities.push_back(&entity);
    } while (!accept(":="));
    return entities;
  }

  // param : [SET :] a b c := key a b c ... [: d e := key d e ...]
  void columns(const std::optional<Value>& fallback) {
    Entity* set_entity = nullptr;
    if (next_ + 1 < words_.size() && words_[next_ + 1] == ":") {
      set_entity = &named(take(), Declares::kSet);
      expect(":");
    }
    std::vector<Entity*> entities = column_names(fallback, -1);
    const int length = entities[0]->arity;
    const auto set = std::make_shared<TupleSet>(length);
    Template pattern(length);
    while (!done()) {
      if (accept(":")) entities = column_names(fallback, length);
      if (at("[")) pattern = read_template("]", length);
      const std::vector<Member> key = fill(pattern, [&] { return member(take()); });
      if (set_entity != nullptr) set->insert(key);
      for (Entity* entity : entities) store(*entity, key, take());
    }
    if (set_entity != nullptr) store_set(*set_entity, {}, set);
  }

  void store_set(Entity& entity, Key key, const SharedSet& set) {
    const std::string_view place = words_[0];
    if (key.size() != entity.arity || set->dimension() != owner_.dimension_of(entity)) {
      owner_.fail(place,
                  fmt::format("these members do not fit the declaration of '{}'", entity.statement->name));
    }
    const int position = owner_.make_room(entity, key, place, entity.updatable);
    entity.sets[position] = set;
  }

  void set_statement() {
    Entity& entity = named(take(), Declares::kSet);
    std::vector<Member> key;
    if (at("[")) {
      key = fill(read_template("]", entity.arity),
                 [&]() -> Member { owner_.fail(words_[1], "expected a subscript"); });
    }
    const auto set = std::make_shared<TupleSet>(owner_.dimension_of(entity));
    constexpr std::size_t kWordsOfOnePair = 6;  // set S := 1,2
    if (set->dimension() == 1 && words_.size() > kWordsOfOnePair) refuse_decimal_commas();
    const auto add = [&](Key tuple, std::string_view word) {
      if (word == "-") return;
      if (!word.empty() && word != "+" && word != "(")
        owner_.fail(word, "a set's table holds only '+' and '-'");
      if (tuple[0].symbol >= 0 && owner_.symbols_[tuple[0].symbol].find("..") != std::string::npos) {
        owner_.fail(word, "a range cannot stand in data; list the members, or define the set in the model");
      }
      if (!set->insert(tuple)) owner_.fail(word, fmt::format("{} is listed twice", owner_.format_key(tuple)));
    };
    entries(set->dimension(), "(", ")", add, false);
    store_set(entity, key, set);
  }

  Interpreter& owner_;
  const DataStatement& words_;
  bool with_variables_;
  std::size_t next_ = 0;
};

void read_data(Interpreter& interpreter, const DataStatement& words, bool with_variables) {
  DataReader(interpreter, words, with_variables).run();
}

}  // namespace stackel::mod
