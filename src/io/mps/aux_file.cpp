#include "io/mps/aux_file.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "io/mps/mps_file.h"
#include "stackel/suggest.h"

namespace stackel::mps {
namespace {

constexpr size_t kMostWarnings = 10;

bool is_one_of(std::string_view word, std::initializer_list<std::string_view> options) {
  return std::find(options.begin(), options.end(), word) != options.end();
}

class AuxParser {
 public:
  explicit AuxParser(const SourceText& source) : source_(source) { split_words(source.text, words_); }

  AuxFile parse() {
    if (words_.empty()) fail_file(source_.path, "the file is empty");
    while (next_ < words_.size()) read_keyword(words_[next_++]);
    check_count(column_count_, file_.columns.size(), "columns", "N or @NUMVARS");
    check_count(row_count_, file_.rows.size(), "rows", "M or @NUMCONSTRS");
    check_count(column_count_, file_.costs.size(), "objective coefficients", "N or @NUMVARS");
    if (!file_.interdiction_costs.empty() || !file_.budget_word.empty()) {
      check_count(column_count_, file_.interdiction_costs.size(), "interdiction costs", "N");
      if (file_.budget_word.empty())
        source_.fail(words_.back(), "there are interdiction costs IC but no budget IB");
    }
    return std::move(file_);
  }

 private:
  struct Count {
    std::string_view word;
    size_t value = 0;
  };

  void read_keyword(std::string_view key) {
    if (is_one_of(key, {"N", "@NUMVARS"})) {
      read_count(key, column_count_);
    } else if (is_one_of(key, {"M", "@NUMCONSTRS", "@NUMCONSTR"})) {
      read_count(key, row_count_);
    } else if (key == "LC" || key == "LR") {
      (key == "LC" ? file_.columns : file_.rows).push_back({value_of(key), false});
    } else if (key == "LO" || key == "IC") {
      (key == "LO" ? file_.costs : file_.interdiction_costs).push_back(parse_finite(source_, value_of(key)));
    } else if (key == "IB") {
      file_.budget_word = value_of(key);
      file_.budget = parse_finite(source_, file_.budget_word);
    } else if (is_one_of(upper_case(key), {"OS", "@OBJSENSE", "@OBJESENSE"})) {
      read_sense(value_of(key));
    } else if (key == "@VARSBEGIN") {
      while (section_continues(column_count_, file_.columns.size(), "@VARSEND")) {
        file_.columns.push_back({words_[next_++], true});
        file_.costs.push_back(parse_finite(source_, value_of(file_.columns.back().word)));
      }
    } else if (is_one_of(key, {"@CONSTRSBEGIN", "@CONSTRBEGIN", "@CONSTSBEGIN"})) {
      while (section_continues(row_count_, file_.rows.size(), "@CONST"))
        file_.rows.push_back({words_[next_++], true});
    } else if (is_one_of(key, {"@NAME", "@MPS", "@LP"})) {
      read_label(key);
    } else if (!is_one_of(key, {"@VARSEND", "@CONSTRSEND", "@CONSTREND", "@CONSTSEND"})) {
      skip_unknown(key);
    }
  }

  std::string_view value_of(std::string_view key) {
    if (next_ == words_.size())
      source_.fail(key, fmt::format("the file ends where a value must follow '{}'", key));
    return words_[next_++];
  }

  void read_sense(std::string_view word) {
    double sign = 0;
    const bool maximize =
        try_number(word, sign) && std::abs(sign) == 1 ? sign < 0 : parse_sense(source_, word);
    if (has_sense_ && maximize != file_.maximize)
      source_.fail(word, "this contradicts the sense given before");
    has_sense_ = true;
    file_.maximize = maximize;
  }

  // A misspelt keyword for the sense is the only one whose loss no count would show.
  void refuse_lost_sense(std::string_view key) const {
    if (next_ == words_.size() ||
        !is_one_of(upper_case(words_[next_]), {"-1", "MAX", "MAXIMIZE", "MAXIMISE"}))
      return;
    source_.fail(
        key,
        fmt::format("the unknown keyword '{}' may give the follower's sense; write OS or @OBJSENSE", key));
  }

  void read_count(std::string_view key, Count& count) {
    if (!count.word.empty()) source_.fail(key, "this count is given twice");
    count.word = value_of(key);
    const double value = parse_number(source_, count.word);
    if (!(value >= 0 && value < 2e9) || !is_whole(value)) {
      source_.fail(count.word, fmt::format("'{}' is not a count", count.word));
    }
    count.value = static_cast<size_t>(value);
  }

  // Old files have no end markers. There a full list ends at the next keyword, and whatever else follows
  // belongs to the list, so that a count that is too small is noticed.
  bool section_continues(const Count& count, size_t listed, std::string_view end_marker) const {
    if (next_ == words_.size() || words_[next_].front() == '@') return false;
    if (count.word.empty() || listed < count.value) return true;
    const auto marker = std::find_if(words_.begin() + static_cast<long>(next_), words_.end(),
                                     [](std::string_view word) { return word.front() == '@'; });
    if (marker != words_.end() && marker->starts_with(end_marker) && marker->ends_with("END")) return true;
    return !is_one_of(words_[next_], {"N", "M", "LC", "LR", "LO", "OS", "IC", "IB"});
  }

  void read_label(std::string_view key) {
    if (next_ == words_.size() || words_[next_].front() == '@') return;
    if (key != "@NAME") file_.mps_name = words_[next_];
    skip_line(words_[next_]);
  }

  void skip_line(std::string_view word) {
    const size_t line_end = source_.text.find('\n', word.data() - source_.text.data());
    while (next_ < words_.size() &&
           static_cast<size_t>(words_[next_].data() - source_.text.data()) < line_end)
      ++next_;
  }

  void skip_unknown(std::string_view key) {
    double number = 0;
    if (try_number(key, number))
      source_.fail(key, fmt::format("expected a keyword, but found the number {}", key));
    if (file_.warnings.size() < kMostWarnings) {
      const std::vector<std::string_view> known = {"@NUMVARS",    "@NUMCONSTRS", "@VARSBEGIN",
                                                   "@VARSEND",    "@OBJSENSE",   "@CONSTRSBEGIN",
                                                   "@CONSTRSEND", "@NAME",       "@MPS"};
      file_.warnings.push_back(fmt::format("{}:{}: skipped the unknown keyword '{}'{}", source_.path,
                                           source_.line_of(key), key, suggestion(key, known)));
    }
    if (key.front() == '#' || key.front() == '*') {
      skip_line(key);
    } else {
      refuse_lost_sense(key);
    }
    while (next_ < words_.size() && try_number(words_[next_], number)) ++next_;
  }

  void check_count(const Count& count, size_t listed, const char* what, const char* keywords) const {
    if (count.word.empty()) {
      source_.fail(words_.front(),
                   fmt::format("the number of the follower's {} ({}) is missing", what, keywords));
    }
    if (count.value == listed) return;
    source_.fail(count.word, fmt::format("this announces {} {} of the follower, but {} are listed",
                                         count.value, what, listed));
  }

  const SourceText& source_;
  std::vector<std::string_view> words_;
  size_t next_ = 0;
  Count column_count_;
  Count row_count_;
  bool has_sense_ = false;
  AuxFile file_;
};

}  // namespace

AuxFile parse_aux(const SourceText& source) { return AuxParser(source).parse(); }

}  // namespace stackel::mps
