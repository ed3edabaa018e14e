#include "io/nl/nl_reader.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <utility>

#include "io/nl/nl_expression.h"
#include "io/nl/nl_integers.h"
#include "io/suffixes.h"
#include "stackel/error.h"

namespace stackel::nl {
namespace {

/// For the suffix `.sos`, with which AMPL marks the sets that it makes of piecewise-linear terms.
constexpr const char* kOtherSos =
    "special ordered sets are read only from the suffixes '.sosno' and '.ref' of variables";

// A constraint or an objective, whose parts come in separate segments.
struct Function {
  std::vector<Term> terms;
  double lower = -kInfinity;
  double upper = kInfinity;
  int partner = -1;  // the variable whose bounds a constraint complements
  bool maximize = false;
  bool defined = false;
  bool has_linear_part = false;
};

std::vector<std::string> read_names(const std::string& model_path, std::string_view extension,
                                    std::size_t count) {
  const std::string path = sibling_file(model_path, extension);
  if (path.empty()) return {};
  const SourceText source = read_text(path);
  std::vector<std::string> names;
  for (std::string_view rest = source.text; !rest.empty();) {
    const std::string_view line = rest.substr(0, rest.find('\n'));
    rest.remove_prefix(std::min(line.size() + 1, rest.size()));
    const std::size_t begin = line.find_first_not_of(" \t");
    if (begin != std::string_view::npos)
      names.emplace_back(line.substr(begin, line.find_last_not_of(" \t") + 1 - begin));
  }
  if (names.size() < count)
    fail_file(path, fmt::format("{} names are listed, but the model needs {}", names.size(), count));
  return names;
}

class Reader {
 public:
  explicit Reader(const std::string& path) : path_(path), stream_(path) {}

  NlFile run() {
    header();
    const std::vector<std::string> columns = read_names(path_, ".col", uses_.size());
    std::vector<std::string> rows = read_names(path_, ".row", constraints_.size());
    try {
      for (std::size_t k = 0; k < uses_.size(); ++k) {
        const std::string name = columns.empty() ? fmt::format("x[{}]", k + 1) : columns[k];
        leaves_[k] = model().node(model().add_variable(0, name, -kInfinity, kInfinity, false));
      }
      while (!stream_.at_end()) segment();
      check_complete();
      mark_integers();
      rows.resize(constraints_.size() + 1);
      assemble(rows);
    } catch (const InputError& error) {
      if (std::string_view(error.what()).starts_with(path_ + ":")) throw;
      stream_.fail(error.what());
    }
    return std::move(file_);
  }

 private:
  ModelData& model() { return file_.model; }

  void header() {
    const std::vector<int> options = stream_.header_line(0, 10);
    file_.options.assign(options.begin() + 1, options.begin() + 1 + std::min(options[0], 9));
    const std::vector<int> sizes = stream_.header_line(3, 6);
    if (sizes[5] > 0) stream_.fail("logical constraints are not supported");
    stream_.header_line(2, 4);
    stream_.header_line(2, 2);
    const std::vector<int> nonlinear = stream_.header_line(2, 3);
    const std::vector<int> formats = stream_.header_line(2, 4);
    if (formats[1] > 0) stream_.fail("imported functions are not supported");
    integer_counts(sizes[0], nonlinear);
    entries_left_ = stream_.header_line(2, 2);
    stream_.header_line(2, 2);
    const std::vector<int> shared = stream_.header_line(5, 5);
    const std::size_t defined = std::accumulate(shared.begin(), shared.end(), std::size_t{0});
    if (defined + sizes[0] + sizes[1] + sizes[2] > stream_.size()) {
      stream_.fail("the header announces more than the file holds; the file is cut short");
    }
    if (sizes[0] == 0) stream_.fail("the model has no variables");
    uses_.resize(sizes[0]);
    leaves_.assign(sizes[0] + defined, kNoNode);
    constraints_.resize(sizes[1]);
    objectives_.resize(sizes[2]);
    stream_.end_header(formats[2]);
  }

  void integer_counts(int variables, const std::vector<int>& nonlinear) {
    const std::vector<int> discrete = stream_.header_line(2, 5);
    counts_place_ = stream_.place();
    if (discrete[0] > variables - discrete[1] || std::max(nonlinear[0], nonlinear[1]) > variables) {
      stream_.fail("the header's counts of variables do not add up");
    }
    binaries_ = {variables - discrete[1] - discrete[0], variables - discrete[1]};
    nonlinear_ = {nonlinear[0], nonlinear[1], nonlinear[2], discrete[2], discrete[3], discrete[4]};
  }

  // The linear binaries come last but for the other linear integers. JuMP writes no defined variables.
  void mark_integers() {
    std::vector<VariableData>& variables = model().variables;
    const std::optional<std::vector<int>> integers = nonlinear_integers(
        nonlinear_, {uses_.begin(), uses_.begin() + binaries_.first}, leaves_.size() == uses_.size());
    if (!integers) {
      stream_.fail_in_header(counts_place_,
                             "the header's counts of nonlinear variables do not fit the expressions, so it "
                             "is unclear which variables are integer");
    }
    for (const int k : *integers) variables[k].integer = true;
    for (std::size_t k = binaries_.first; k < variables.size(); ++k) variables[k].integer = true;
    for (const int k : relaxed_) variables[k].integer = false;
  }

  void segment() {
    switch (const char letter = stream_.letter()) {
      case 'C':
        return nonlinear_part(constraints_[stream_.index(constraints_.size(), "constraint")],
                              &Use::constraints);
      case 'O': {
        Function& objective = objectives_[stream_.index(objectives_.size(), "objective")];
        objective.maximize = stream_.integer() != 0;
        return nonlinear_part(objective, &Use::objectives);
      }
      case 'V': return defined_variable();
      case 'J':
        return linear_part(constraints_[stream_.index(constraints_.size(), "constraint")], entries_left_[0]);
      case 'G':
        return linear_part(objectives_[stream_.index(objectives_.size(), "objective")], entries_left_[1]);
      case 'r':
        once(has_ranges_);
        for (Function& constraint : constraints_) constraint_range(constraint);
        return;
      case 'b':
        once(has_bounds_);
        for (VariableData& variable : model().variables)
          range(stream_.letter(), variable.lower, variable.upper);
        return;
      case 'x':
      case 'd': return starting_values(letter == 'x');
      case 'k':
        for (int count = stream_.count(); count > 0; --count) stream_.integer();
        return;
      case 'S': return suffix();
      default: stream_.fail("expected the letter of a segment");
    }
  }

  void once(bool& seen) const {
    if (std::exchange(seen, true)) stream_.fail("this segment is given twice");
  }

  void nonlinear_part(Function& function, bool Use::*kind) {
    once(function.defined);
    std::vector<int> used;
    function.terms.push_back({read_expression(stream_, model().graph, leaves_, used), 1});
    for (const int k : used) {
      if (k < uses_.size()) uses_[k].*kind = true;
    }
  }

  void linear_part(Function& function, int& entries_left) {
    once(function.has_linear_part);
    const int count = stream_.count();
    entries_left -= count;
    linear_terms(count, function.terms);
  }

  void linear_terms(int count, std::vector<Term>& terms) {
    for (; count > 0; --count) {
      const NodeId leaf = leaves_[stream_.index(leaves_.size(), "variable")];
      if (leaf == kNoNode) stream_.fail("this defined variable is used before its definition");
      terms.push_back({leaf, stream_.real()});
    }
  }

  void defined_variable() {
    const int index = stream_.index(leaves_.size(), "variable");
    if (leaves_[index] != kNoNode) stream_.fail("this variable is defined already");
    const int count = stream_.count();
    stream_.integer();  // where it is used
    std::vector<Term> terms;
    linear_terms(count, terms);
    std::vector<int> used;
    terms.push_back({read_expression(stream_, model().graph, leaves_, used), 1});
    leaves_[index] = model().graph.sum(terms);
  }

  void constraint_range(Function& constraint) {
    const char kind = stream_.letter();
    if (kind != '5') return range(kind, constraint.lower, constraint.upper);
    stream_.integer();  // which of the variable's bounds are finite, as the `b` segment also says
    constraint.partner = stream_.integer() - 1;
    if (constraint.partner < 0 || constraint.partner >= std::ssize(uses_))
      stream_.fail("this constraint complements a variable that does not exist");
  }

  void range(char kind, double& lower, double& upper) {
    if (kind < '0' || kind > '4') stream_.fail("expected a kind of bound from 0 to 4");
    if (kind == '0' || kind == '2' || kind == '4') lower = stream_.real();
    if (kind == '0' || kind == '1') upper = stream_.real();
    if (kind == '4') upper = lower;
    if (lower == kInfinity || upper == -kInfinity) stream_.fail("no number meets this bound");
  }

  void starting_values(bool primal) {
    for (int count = stream_.count(); count > 0; --count) {
      const int index = primal ? stream_.index(uses_.size(), "variable") : stream_.integer();
      const double value = stream_.real();
      if (primal && std::isfinite(value)) model().variables[index].start = value;
    }
  }

  // The kind's low bits say what the suffix is on, with 0 for variables, and the next whether it is real.
  void suffix() {
    const int kind = stream_.integer();
    const int count = stream_.count();
    const std::string_view name = stream_.name();
    const SuffixRole role = suffix_role(name);
    const bool relaxes = role == SuffixRole::relax && (kind & 3) == 0;
    const bool orders = (name == "sosno" || name == "ref") && (kind & 3) == 0;
    for (int k = 0; k < count; ++k) {
      const int index = relaxes || orders ? stream_.index(uses_.size(), "variable") : stream_.integer();
      const double value = (kind & 4) != 0 ? stream_.real() : stream_.integer();
      if (orders && !std::isfinite(value)) stream_.fail("this suffix needs a finite value");
      if (orders) (name == "ref" ? set_weights_ : set_numbers_)[index] = value;
      if (!orders && role == SuffixRole::sos && value != 0) stream_.fail(kOtherSos);
      if (relaxes && value > 0) relaxed_.push_back(index);
    }
    constexpr std::size_t kMostNotes = 20;
    if (count == 0 || relaxes || orders || model().notes.size() >= kMostNotes) return;
    model().notes.push_back(fmt::format("{}: skipped the suffix '{}'", path_, name.substr(0, 40)));
  }

  void check_complete() const {
    const auto undefined = [](const Function& function) { return !function.defined; };
    const bool incomplete = std::any_of(constraints_.begin(), constraints_.end(), undefined) ||
                            std::any_of(objectives_.begin(), objectives_.end(), undefined) || !has_bounds_ ||
                            (!has_ranges_ && !constraints_.empty()) || entries_left_[0] > 0 ||
                            entries_left_[1] > 0;
    if (incomplete) stream_.fail("the file is cut short: parts that its header announces are missing");
  }

  // Variables with one `.sosno` form a set, of type 1 if it is positive, in the order of their `.ref`.
  void add_ordered_sets() {
    std::map<double, std::vector<int>> sets;
    for (const auto& [variable, number] : set_numbers_) {
      if (number != 0) sets[number].push_back(variable);
    }
    const auto weight = [&](int variable) { return set_weights_[variable]; };
    for (auto& [number, members] : sets) {
      std::ranges::stable_sort(members, {}, weight);
      if (number < 0 && members.size() > 2 &&
          std::ranges::adjacent_find(members, {}, weight) != members.end())
        fail_file(path_,
                  fmt::format("the special ordered set {} needs a different '.ref' for each member", number));
      model().add_ordered_set({fmt::format("sos[{}]", number), number > 0 ? 1 : 2, std::move(members)});
    }
  }

  void assemble(const std::vector<std::string>& names) {
    for (int k = binaries_.first; k < binaries_.second; ++k) {
      VariableData& variable = model().variables[k];
      variable.lower = std::max(variable.lower, 0.0);
      variable.upper = std::min(variable.upper, 1.0);
    }
    for (std::size_t k = 0; k < constraints_.size(); ++k) {
      const Function& row = constraints_[k];
      const std::string name = names[k].empty() ? fmt::format("c[{}]", k + 1) : names[k];
      const NodeId body = model().graph.sum(row.terms);
      if (row.partner < 0) {
        model().add_constraint(0, name, body, row.lower, row.upper);
        continue;
      }
      const VariableData& partner = model().variables[row.partner];
      model().add_pair(name, {name, model().node(row.partner), partner.lower, partner.upper}, {name, body});
    }
    add_ordered_sets();
    if (objectives_.empty()) return;
    model().set_objective(0, model().graph.sum(objectives_[0].terms), objectives_[0].maximize, names.back());
    if (objectives_.size() > 1) model().notes.push_back(path_ + ": only the first objective is used");
  }

  const std::string& path_;
  NlStream stream_;
  NlFile file_;
  std::vector<Use> uses_;  // of each variable
  NonlinearCounts nonlinear_;
  std::string_view counts_place_;
  std::vector<int> relaxed_;
  std::map<int, double> set_numbers_;  // by variable
  std::map<int, double> set_weights_;
  std::pair<int, int> binaries_;
  std::vector<NodeId> leaves_;
  std::vector<Function> constraints_;
  std::vector<Function> objectives_;
  std::vector<int> entries_left_;  // of the Jacobian and of the gradients
  bool has_bounds_ = false;
  bool has_ranges_ = false;
};

}  // namespace

NlFile read_nl(const std::string& path) { return Reader(path).run(); }

}  // namespace stackel::nl
