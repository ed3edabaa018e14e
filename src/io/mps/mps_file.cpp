#include "io/mps/mps_file.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <set>
#include <utility>

#include "io/mps/mps_lines.h"
#include "io/suffixes.h"
#include "stackel/error.h"

namespace stackel::mps {
namespace {

constexpr int kObjectiveRow = -1;
constexpr int kDroppedRow = -2;
constexpr double kInfiniteBound = 1e20;

enum class Section {
  none,
  name,
  sense,
  objective_name,
  rows,
  columns,
  rhs,
  ranges,
  bounds,
  triangle,
  matrix,
  end
};

constexpr std::pair<std::string_view, Section> kSections[] = {
    {"NAME", Section::name},      {"OBJSENSE", Section::sense},  {"OBJNAME", Section::objective_name},
    {"ROWS", Section::rows},      {"COLUMNS", Section::columns}, {"RHS", Section::rhs},
    {"RANGES", Section::ranges},  {"BOUNDS", Section::bounds},   {"QUADOBJ", Section::triangle},
    {"QMATRIX", Section::matrix}, {"OBJSENS", Section::sense},   {"ENDATA", Section::end}};
constexpr std::string_view kUnsupported[] = {"SOS",     "QCMATRIX", "QSECTION", "CSECTION", "INDICATORS",
                                             "GENCONS", "SETS",     "LAZYCONS", "USERCUTS", "PWLOBJ"};

class Parser {
 public:
  Parser(const SourceText& source, Fields fields) : source_(source), fields_(fields) {}

  MpsFile parse() {
    for (std::string_view rest = source_.text; !rest.empty();) read_line(take_line(rest));
    if (last_word_.empty()) fail_file(source_.path, "the file is empty");
    if (section_ != Section::end)
      source_.fail(last_word_, "the file ends without ENDATA; it may be cut short");
    if (file_.columns.empty()) source_.fail(last_word_, "the file has no columns");
    finish();
    return std::move(file_);
  }

 private:
  struct RowState {
    char type;
    std::optional<double> side;
    std::optional<double> range;
  };
  struct ColumnState {
    bool has_cost = false;
    bool has_bound = false;
    bool has_lower = false;
  };

  void read_line(std::string_view line) {
    line_ = line;
    split_line(line, fields_, words_);
    if (line.starts_with("*SENSE:Max")) sense_comment_ = line;
    if (words_.empty()) return;
    const bool header = words_[0].data() == line.data() && read_header();
    if (!header && section_ != Section::end) {
      drop_comment();
      read_data();
    }
    last_word_ = words_.back();
  }

  // A field that starts with '$', and names nothing, starts a comment.
  void drop_comment() {
    const auto starts_comment = [&](std::string_view word) {
      return word[0] == '$' && !file_.column_by_name.contains(word) &&
             !file_.constraint_by_name.contains(word);
    };
    if (words_.size() > 2)
      words_.erase(std::find_if(words_.begin() + 2, words_.end(), starts_comment), words_.end());
  }

  // Data may start in the first column too, and may even begin with a section's name.
  bool read_header() {
    const bool alone = words_.size() == 1 && section_ != Section::objective_name;
    const std::string word = alone ? upper_case(words_[0]) : std::string(words_[0]);
    const bool titled = section_ < Section::rows || section_ == Section::end;
    for (const auto& [name, section] : kSections) {
      if (word != name || (words_.size() > 2 && !(section == Section::name && titled))) continue;
      open(section);
      return true;
    }
    if (std::find(std::begin(kUnsupported), std::end(kUnsupported), word) != std::end(kUnsupported)) {
      source_.fail(words_[0], word == "SOS" || word == "SETS"
                                  ? kNoSos
                                  : fmt::format("the section {} is not supported", word));
    }
    if (alone && section_ != Section::sense && section_ != Section::end) {
      source_.fail(words_[0], fmt::format("'{}' is not a section of an MPS file", words_[0]));
    }
    return false;
  }

  // Some files append a quadratic objective after ENDATA, with a NAME and an ENDATA of its own.
  void open(Section section) {
    if (section_ == Section::end && section == Section::name) return;
    if (section_ == Section::end && section < Section::triangle) {
      source_.fail(words_[0], "only a quadratic objective may follow ENDATA");
    }
    section_ = section;
    set_name_.reset();
    if (words_.size() == 2 && (section == Section::sense || section == Section::objective_name)) {
      words_.erase(words_.begin());
      read_data();
    }
  }

  void read_data() {
    switch (section_) {
      case Section::sense:
        expect_fields(1, 1, "MIN or MAX");
        file_.maximize = parse_sense(source_, words_[0]);
        break;
      case Section::objective_name:
        expect_fields(1, 1, "a row's name");
        if (!file_.constraint_by_name.empty()) source_.fail(words_[0], "OBJNAME must come before ROWS");
        file_.objective_name = words_[0];
        break;
      case Section::rows: read_row(); break;
      case Section::columns: read_entries(); break;
      case Section::rhs:
      case Section::ranges: read_sides(); break;
      case Section::bounds: read_bound(); break;
      case Section::triangle:
      case Section::matrix: read_quadratic(); break;
      default:
        source_.fail(words_[0], fmt::format("expected a section such as ROWS, but found '{}'", words_[0]));
    }
  }

  void expect_fields(size_t least, size_t most, const char* form) const {
    if (words_.size() >= least && words_.size() <= most) return;
    source_.fail(words_[0], fmt::format("expected {}, but the line has {} fields", form, words_.size()));
  }
  int row(std::string_view name) const { return look_up(source_, file_.constraint_by_name, name, "row"); }
  int column(std::string_view name) const { return look_up(source_, file_.column_by_name, name, "column"); }
  double limit(std::string_view word) const {
    const double value = parse_number(source_, word);
    return std::abs(value) >= kInfiniteBound ? std::copysign(kInfinity, value) : value;
  }
  void use_set(std::string_view name) {
    if (!set_name_ || set_name_->empty()) set_name_ = name;
    if (name == set_name_) return;
    source_.fail(name, fmt::format("'{}' starts a second set after '{}'; a section may hold only one", name,
                                   *set_name_));
  }

  void read_row() {
    expect_fields(2, 2, "a row's type and a name without blanks");
    const char type = words_[0].size() == 1 ? static_cast<char>(std::toupper(words_[0][0])) : '?';
    if (std::string_view("NLGE").find(type) == std::string_view::npos) {
      source_.fail(words_[0], fmt::format("a row's type is N, L, G or E, not '{}'", words_[0]));
    }
    int index = static_cast<int>(rows_.size());
    if (type == 'N') {
      if (file_.objective_name.empty()) file_.objective_name = words_[1];
      index = words_[1] == file_.objective_name ? kObjectiveRow : kDroppedRow;
    } else {
      rows_.push_back({type});
      file_.constraints.push_back({words_[1]});
    }
    if (!file_.constraint_by_name.emplace(words_[1], index).second) {
      source_.fail(words_[1], fmt::format("there already is a row named '{}'", words_[1]));
    }
  }

  bool read_marker() {
    if (words_.size() < 3) return false;
    std::string kind = upper_case(words_.back());
    std::erase_if(kind, [](char c) { return c == '\'' || c == '"'; });
    if (kind == "SOSORG" || kind == "SOSEND") source_.fail(words_.back(), kNoSos);
    if (words_.size() == 3 && (kind == "INTORG" || kind == "INTEND")) {
      in_integer_block_ = kind == "INTORG";
      return true;
    }
    if (words_[1] == "'MARKER'") source_.fail(words_[2], "expected 'INTORG' or 'INTEND'");
    return false;
  }

  void read_entries() {
    if (read_marker()) return;
    if (words_.size() != 5) expect_fields(3, 3, "a column and one or two pairs of a row and a value");
    if (file_.columns.empty() || file_.columns.back().name != words_[0]) {
      if (!file_.column_by_name.emplace(words_[0], file_.columns.size()).second) {
        source_.fail(words_[0], fmt::format("the entries of column '{}' must stand together", words_[0]));
      }
      file_.columns.push_back({.name = words_[0], .integer = in_integer_block_});
      columns_.emplace_back();
    }
    if (in_integer_block_ != file_.columns.back().integer) {
      source_.fail(words_[0], fmt::format("column '{}' has entries on both sides of a marker", words_[0]));
    }
    const int index = static_cast<int>(file_.columns.size()) - 1;
    for (size_t k = 1; k < words_.size(); k += 2) {
      const int target = row(words_[k]);
      const double value = parse_finite(source_, words_[k + 1]);
      bool repeated = false;
      if (target == kObjectiveRow) {
        repeated = std::exchange(columns_[index].has_cost, true);
        file_.columns[index].cost = value;
      } else if (target >= 0) {
        std::vector<LinearEntry>& entries = file_.constraints[target].entries;
        repeated = !entries.empty() && entries.back().variable == index;
        entries.push_back({index, value});
      }
      if (repeated)
        source_.fail(words_[k], fmt::format("'{}' has a second entry in row '{}'", words_[0], words_[k]));
    }
  }

  void set_constant(double value, std::string_view place) {
    if (std::exchange(has_constant_, true) && value != file_.constant) {
      source_.fail(place, fmt::format("row '{}' appears twice in this section", place));
    }
    file_.constant = value;
  }

  void read_sides() {
    expect_fields(2, 5, "a set's name and one or two pairs of a row and a value");
    if (words_.size() % 2 == 1) use_set(words_[0]);
    for (size_t k = words_.size() % 2; k < words_.size(); k += 2) {
      const int target = row(words_[k]);
      const double value = target < 0 ? parse_finite(source_, words_[k + 1]) : limit(words_[k + 1]);
      if (target == kObjectiveRow && section_ == Section::rhs) set_constant(-value, words_[k]);
      if (target < 0) continue;
      RowState& state = rows_[target];
      std::optional<double>& slot = section_ == Section::rhs ? state.side : state.range;
      if (slot) source_.fail(words_[k], fmt::format("row '{}' appears twice in this section", words_[k]));
      slot = value;
      const double side = state.side.value_or(0);
      if (std::isinf(side) && (state.range || state.type != (side > 0 ? 'L' : 'G'))) {
        source_.fail(words_[k + 1], fmt::format("row '{}' cannot have an infinite right side", words_[k]));
      }
    }
  }

  // Three fields of a type that needs no value are a set and a column, or a column and a value all the same.
  bool bound_names_set(bool needs_value) const {
    if (words_.size() != 3 || needs_value) return words_.size() == 4;
    double value = 0;
    if (!file_.column_by_name.contains(words_[1]) || !try_number(words_[2], value)) return true;
    if (!file_.column_by_name.contains(words_[2])) return false;
    return set_name_ ? words_[1] == set_name_ : !follows_second_field(line_, words_[1]);
  }

  int bounded_column(bool needs_value) {
    expect_fields(needs_value ? 3 : 2, 4, "a bound's type, a set's name, a column and a value");
    if (words_.size() == 3 && needs_value && !file_.column_by_name.contains(words_[1]) &&
        file_.column_by_name.contains(words_[2])) {
      source_.fail(words_[2], fmt::format("the bound {} needs a value", words_[0]));
    }
    const bool named_set = bound_names_set(needs_value);
    if (named_set) use_set(words_[1]);
    if (!set_name_) set_name_ = "";
    return column(words_[named_set ? 2 : 1]);
  }

  std::string bound_type() const {
    std::string type = upper_case(words_[0]);
    for (const char* known : {"LO", "UP", "FX", "FR", "MI", "PL", "BV", "LI", "UI"}) {
      if (type == known) return type;
    }
    source_.fail(
        words_[0],
        type == "SC" || type == "SI"
            ? fmt::format("semicontinuous bounds ('{}') are not supported; use a binary column", type)
            : fmt::format("a bound's type is LO, UP, FX, FR, MI, PL, BV, LI or UI, not '{}'", words_[0]));
  }

  void read_bound() {
    const std::string type = bound_type();
    const bool lower = type == "LO" || type == "LI" || type == "FX";
    const bool upper = type == "UP" || type == "UI" || type == "FX";
    const int index = bounded_column(lower || upper);
    Column& target = file_.columns[index];
    ColumnState& state = columns_[index];
    const double value = lower || upper ? limit(words_.back()) : 0;
    if ((lower && value == kInfinity) || (upper && value == -kInfinity)) {
      source_.fail(words_.back(), "no number meets this bound");
    }
    if (lower) target.lower = value;
    if (upper) target.upper = value;
    if (type == "FR" || type == "MI" || (upper && !lower && value < 0 && !state.has_lower))
      target.lower = -kInfinity;
    if (type == "FR" || type == "PL") target.upper = kInfinity;
    if (type == "BV") target = {target.name, 0, 1, target.cost, true};
    target.integer = target.integer || type == "LI" || type == "UI";
    state.has_bound = true;
    state.has_lower = state.has_lower || lower || type == "BV";
  }

  // The objective is x'Qx / 2. QUADOBJ lists one triangle of Q, and QMATRIX both.
  void read_quadratic() {
    expect_fields(3, 3, "two columns and a value");
    const int first = column(words_[0]);
    const int second = column(words_[1]);
    const bool swapped = section_ == Section::triangle && first > second;
    if (!quadratic_places_.emplace(swapped ? second : first, swapped ? first : second).second) {
      source_.fail(words_[0], "this entry is given twice; QUADOBJ lists one triangle, and QMATRIX both");
    }
    const double share = first == second || section_ == Section::matrix ? 0.5 : 1;
    file_.quadratic.push_back({first, second, share * parse_finite(source_, words_[2])});
  }

  void note_sense_comment() {
    if (sense_comment_.empty() || file_.maximize) return;
    file_.notes.push_back(
        fmt::format("{}:{}: this is a comment, so the leader minimises; to maximise, add OBJSENSE MAX",
                    source_.path, source_.line_of(sense_comment_)));
  }

  void finish() {
    note_sense_comment();
    if (!file_.objective_name.empty() && row(file_.objective_name) != kObjectiveRow) {
      source_.fail(file_.objective_name, "the objective must be a row of type N");
    }
    for (size_t j = 0; j < columns_.size(); ++j) {
      if (file_.columns[j].integer && !columns_[j].has_bound) file_.columns[j].upper = 1;
    }
    for (size_t i = 0; i < rows_.size(); ++i) {
      const RowState& state = rows_[i];
      const double side = state.side.value_or(0);
      const double range = state.range.value_or(state.type == 'E' ? 0 : kInfinity);
      const bool extends_down = state.type == 'L' || (state.type == 'E' && range < 0);
      const double other = std::isinf(range) ? (extends_down ? -kInfinity : kInfinity)
                                             : side + (extends_down ? -std::abs(range) : std::abs(range));
      file_.constraints[i].lower = extends_down ? other : side;
      file_.constraints[i].upper = extends_down ? side : other;
    }
  }

  const SourceText& source_;
  Fields fields_;
  MpsFile file_;
  std::vector<RowState> rows_;
  std::vector<ColumnState> columns_;
  std::vector<std::string_view> words_;
  std::string_view last_word_;
  std::optional<std::string_view> set_name_;  // empty where the section's lines have none
  std::string_view line_;
  std::string_view sense_comment_;
  std::set<std::pair<int, int>> quadratic_places_;
  Section section_ = Section::none;
  bool in_integer_block_ = false;
  bool has_constant_ = false;
};

}  // namespace

MpsFile parse_mps(const SourceText& source) {
  try {
    return Parser(source, Fields::free).parse();
  } catch (const InputError&) {
    if (!has_blanks_in_fixed_names(source.text)) throw;
  }
  return Parser(source, Fields::fixed).parse();
}

}  // namespace stackel::mps
