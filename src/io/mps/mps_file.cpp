#include "io/mps/mps_file.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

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
    {"QMATRIX", Section::matrix}, {"ENDATA", Section::end}};
constexpr std::string_view kUnsupported[] = {"SOS",      "QCMATRIX",   "QSECTION",
                                             "CSECTION", "INDICATORS", "GENCONS"};

class Parser {
 public:
  explicit Parser(const SourceText& source) : source_(source) {}

  MpsFile parse() {
    const std::string_view text = source_.text;
    for (size_t begin = 0; begin < text.size() && section_ != Section::end;) {
      const size_t end = std::min(text.find('\n', begin), text.size());
      words_.clear();
      split_words(text.substr(begin, end - begin), words_);
      if (!words_.empty() && text[begin] != '*' && !(words_[0].data() == &text[begin] && read_header()))
        read_data();
      if (!words_.empty()) last_word_ = words_.back();
      begin = end + 1;
    }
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

  // Data may start in the first column too, and may even begin with a section's name.
  bool read_header() {
    for (const auto& [name, section] : kSections) {
      if (words_[0] != name || (words_.size() > 2 && section != Section::name)) continue;
      section_ = section;
      set_name_ = {};
      if (words_.size() == 2 && (section == Section::sense || section == Section::objective_name)) {
        words_.erase(words_.begin());
        read_data();
      }
      return true;
    }
    const bool unsupported =
        std::find(std::begin(kUnsupported), std::end(kUnsupported), words_[0]) != std::end(kUnsupported);
    if (unsupported) source_.fail(words_[0], fmt::format("the section {} is not supported", words_[0]));
    if (words_.size() == 1 && section_ != Section::sense && section_ != Section::objective_name) {
      source_.fail(words_[0], fmt::format("'{}' is not a section of an MPS file", words_[0]));
    }
    return false;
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
    if (set_name_.empty()) set_name_ = name;
    if (name == set_name_) return;
    source_.fail(name, fmt::format("'{}' starts a second set after '{}'; a section may hold only one", name,
                                   set_name_));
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

  void read_entries() {
    if (words_.size() == 3 &&
        (words_[1] == "'MARKER'" || words_[2] == "'INTORG'" || words_[2] == "'INTEND'")) {
      if (words_[2] != "'INTORG'" && words_[2] != "'INTEND'")
        source_.fail(words_[2], "expected 'INTORG' or 'INTEND'");
      in_integer_block_ = words_[2] == "'INTORG'";
      return;
    }
    if (words_.size() != 5) expect_fields(3, 3, "a column and one or two pairs of a row and a value");
    if (file_.columns.empty() || file_.columns.back().name != words_[0]) {
      if (!file_.column_by_name.emplace(words_[0], file_.columns.size()).second) {
        source_.fail(words_[0], fmt::format("the entries of column '{}' must stand together", words_[0]));
      }
      file_.columns.push_back({.name = words_[0], .integer = in_integer_block_});
      columns_.emplace_back();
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

  void read_sides() {
    expect_fields(2, 5, "a set's name and one or two pairs of a row and a value");
    if (words_.size() % 2 == 1) use_set(words_[0]);
    for (size_t k = words_.size() % 2; k < words_.size(); k += 2) {
      const int target = row(words_[k]);
      const double value = target < 0 ? parse_finite(source_, words_[k + 1]) : limit(words_[k + 1]);
      if (target == kObjectiveRow && section_ == Section::rhs) file_.constant = -value;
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

  void read_bound() {
    const std::string_view type = words_[0];
    const bool lower = type == "LO" || type == "LI" || type == "FX";
    const bool upper = type == "UP" || type == "UI" || type == "FX";
    if (!lower && !upper && type != "FR" && type != "MI" && type != "PL" && type != "BV") {
      source_.fail(type,
                   fmt::format("a bound's type is LO, UP, FX, FR, MI, PL, BV, LI or UI, not '{}'", type));
    }
    expect_fields(lower || upper ? 3 : 2, 4, "a bound's type, a set's name, a column and a value");
    const bool named_set = words_.size() == 4 || (words_.size() == 3 && !lower && !upper);
    if (words_.size() == 3 && !named_set && !file_.column_by_name.contains(words_[1]) &&
        file_.column_by_name.contains(words_[2])) {
      source_.fail(words_[2], fmt::format("the bound {} needs a value", type));
    }
    if (named_set) use_set(words_[1]);
    const int index = column(words_[named_set ? 2 : 1]);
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
    const double share = first == second || section_ == Section::matrix ? 0.5 : 1;
    file_.quadratic.push_back({first, second, share * parse_finite(source_, words_[2])});
  }

  void finish() {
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
  MpsFile file_;
  std::vector<RowState> rows_;
  std::vector<ColumnState> columns_;
  std::vector<std::string_view> words_;
  std::string_view last_word_;
  std::string_view set_name_;
  Section section_ = Section::none;
  bool in_integer_block_ = false;
};

}  // namespace

MpsFile parse_mps(const SourceText& source) { return Parser(source).parse(); }

}  // namespace stackel::mps
