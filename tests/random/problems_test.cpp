// Each problem is solved by the automatic choice, in a rewritten form, and with other options or on two
// threads. One of the runs goes without reformulations, and one in stages from checkpoints, on several ranks.

#include <gtest/gtest.h>

#include <cmath>

#include "limits/scratch_file.h"
#include "random/brute_force.h"
#include "random/generator.h"
#include "random/series.h"
#include "random/spelling.h"
#include "search/thread_ranks.h"
#include "solve/repeated_run.h"
#include "stackel/error.h"
#include "stackel/io.h"
#include "stackel/option_table.h"
#include "stackel/solve.h"

namespace stackel::sample {
namespace {

/// Nodes limit the runs. This many seconds only keep a rare hard subproblem from holding up a long series.
constexpr double kPatience = 10;

struct ProblemSet {
  const char* name;
  Kind kind;
  unsigned cases;
  std::int64_t node_limit;
  std::vector<Method> methods;  ///< these take turns
};

using Setting = std::pair<const char*, const char*>;

/// Options that lead a method along other paths, and must not change its answer.
std::vector<Setting> variants(Method method) {
  switch (method) {
    case Method::sandwich:
      return {{"response-cuts", "constant"}, {"stationarity", "off"},     {"shrink-boxes", "on"},
              {"branching", "xy"},           {"convex-followers", "off"}, {"early-cutoffs", "off"},
              {"outer-upper", "whole"}};
    case Method::penalty:
      return {{"penalty-trees", "multi"}, {"penalise", "both"}, {"penalise", "complementarity"}};
    case Method::branch_cut:
      return {{"solution-cuts", "off"}, {"direction-cuts", "off"}, {"no-good-cuts", "off"}};
    case Method::hybrid: return {{"local-scenario-search", "off"}, {"restriction", "1"}};
    case Method::oa:
    case Method::quadratic_oa:
    case Method::lp_nlp:
    case Method::qp_nlp:
      return {{"oa-nlp", "local"},
              {"oa-nlp", "cuts"},
              {"oa-active-only", "off"},
              {"oa-presolve", "off"},
              {"oa-fractional-cuts", "off"}};
    default: return {};
  }
}

struct Tally {
  int runs = 0;
  int refused = 0;
  int proved = 0;  ///< problems that some run settled
  int infeasible = 0;
  int exact = 0;    ///< problems whose optimum the brute force knows
  int known = 0;    ///< problems with a point for the debug mode
  int resumed = 0;  ///< stages that left something to do
  int jobs_elsewhere = 0;
  int rewritten = 0;
  int rewritten_settled = 0;

  void count(Rewrite rewrite, Status status) {
    rewritten += static_cast<int>(rewrite != Rewrite::none);
    rewritten_settled += static_cast<int>(rewrite != Rewrite::none && status != Status::limit);
  }
};

class Case {
 public:
  Case(const ProblemSet& set, unsigned seed, Tally& tally)
      : set_(set),
        seed_(seed),
        model_(generate(set.kind, seed)),
        reference_(brute_force(model_)),
        tally_(tally) {}

  /// `variant` picks one of the method's variants; zero is for its defaults.
  void run(Method method, Rewrite rewrite, bool threads, unsigned variant = 0) {
    const Spelling spelling(model_, rewrite, seed_);
    const std::string& text = spelling.text();
    std::string label = "# " + std::string(to_string(method)) + (threads ? " on two threads" : "");
    const bool eager = (seed_ + runs_++) % 4 == 0;
    if (eager) label += ", eager";
    Options options{
        .method = method, .time_limit = kPatience, .node_limit = set_.node_limit, .threads = threads ? 2 : 1};
    options.threads_after = 0;
    options.eager = eager;
    options.reformulate = runs_ != 1 + seed_ % 3;
    if (!options.reformulate) label += " --no-reformulate";
    if (spelling.objective_error() > 0) options.rel_gap = 0;  // the offset would widen the gap
    if (!reference_.feasible.empty()) options.known_optimum = spelling.written_point(reference_.feasible);
    if (const std::vector<Setting> all = variants(method); variant > 0 && !all.empty()) {
      const Setting& chosen = all[variant % all.size()];
      set_option(options, chosen.first, chosen.second);
      label.append(" --").append(chosen.first).append(" ").append(chosen.second);
    }
    for (const NamedValue& value : options.known_optimum)
      label += ", " + value.name + " = " + testing::PrintToString(value.value);
    label += "\n" + text;
    SCOPED_TRACE(label);
    const Model model = parse(text);
    ++tally_.runs;
    try {
      const bool is_staged = !threads && runs_ == 1 + seed_ / 3 % 2;
      const Result result =
          is_staged ? solve_in_stages(model, options, spelling, label) : model.solve(options);
      check(result, spelling, label);
      tally_.count(rewrite, result.status);
      if (result.stop_reason == StopReason::time_limit) std::printf("Out of time:\n%s", label.c_str());
      if (threads) expect_identical(result, model.solve(options));
    } catch (const InputError& refusal) {
      EXPECT_NE(method, Method::automatic) << refusal.what();
      ++tally_.refused;
    } catch (const std::logic_error& loss) {
      ADD_FAILURE() << loss.what();
    }
  }

  /// No run may bound away another's point. Those points use the tolerances, so they may be a little better.
  void compare_runs() const {
    EXPECT_FALSE(bound_.value > objective_.value + 1e-3 * (1 + std::abs(objective_.value)))
        << "the bound " << bound_.value << " of\n"
        << bound_.label << "excludes the objective " << objective_.value << " of\n"
        << objective_.label;
    tally_.proved += static_cast<int>(proved_);
    tally_.infeasible += static_cast<int>(bound_.value == kHuge);
    tally_.exact += static_cast<int>(reference_.lower == reference_.upper);
    tally_.known += static_cast<int>(!reference_.feasible.empty());
  }

 private:
  struct Claim {
    double value;
    std::string label;
  };

  void check(const Result& result, const Spelling& spelling, const std::string& label) {
    ASSERT_NE(result.status, Status::error) << result.message;
    ASSERT_NE(result.status, Status::unbounded);
    proved_ = proved_ || result.status != Status::limit;
    const double error = spelling.objective_error();
    double bound = result.status == Status::infeasible ? kHuge : -kHuge;
    if (result.bound) bound = spelling.original_objective(*result.bound) - error;
    EXPECT_LE(bound, reference_.upper + 1e-7 * (1 + std::abs(reference_.upper)));
    if (bound > bound_.value) bound_ = {bound, label};
    if (!result.objective) return;

    const Point point = spelling.original_point(result);
    const double objective = spelling.original_objective(*result.objective);
    const double size = 1 + std::abs(objective);
    EXPECT_NEAR(objective, model_.leader.objective.at(point), 1e-6 * size + error);
    EXPECT_EQ(refutation(model_, point, spelling.row_tolerance()), "") << to_text(result);
    EXPECT_GE(objective + 50 * spelling.row_tolerance() * size, reference_.lower) << to_text(result);
    // The absolute gap must follow a small objective, but for a factor that passes as ordinary.
    EXPECT_LE(result.status == Status::optimal ? objective - bound : 0, 0.1 * size) << to_text(result);
    if (objective < objective_.value) objective_ = {objective, label};
  }

  /// The stages stop after a few nodes or, for some seeds, at any moment. All have the same checks.
  Result solve_in_stages(const Model& model, Options options, const Spelling& spelling,
                         const std::string& label) {
    SCOPED_TRACE("in stages");
    ThreadRanks ranks(2 + static_cast<int>(seed_ % 2));
    const ScratchFile file;
    options.checkpoint = file.path;
    options.on_job = [this](const JobRecord& job) {
      tally_.jobs_elsewhere += static_cast<int>(job.rank != 0);
    };
    for (int stage = 1; stage <= 3; ++stage) {
      Options limits = options;
      limits.ranks = stage == 2 ? ranks.first() : nullptr;
      limits.node_limit = stage * stage;
      if (seed_ % 5 < 2) limits.time_limit = 1e-4 * (1 + seed_ % 7) * stage;
      const Result result = model.solve(limits);
      check(result, spelling, label);
      options.resume = file.path;
      if (result.status != Status::limit) break;
      ++tally_.resumed;
    }
    options.ranks = ranks.first();
    return model.solve(options);
  }

  static void expect_identical(const Result& first, const Result& second) {
    if (first.stop_reason == StopReason::time_limit || second.stop_reason == StopReason::time_limit) return;
    expect_same_run(first, second);
  }

  const ProblemSet& set_;
  unsigned seed_;
  unsigned runs_ = 0;
  RandomModel model_;
  Reference reference_;
  Tally& tally_;
  Claim bound_{-kHuge, ""};
  Claim objective_{kHuge, ""};
  bool proved_ = false;
};

class RandomProblems : public testing::TestWithParam<ProblemSet> {};

TEST_P(RandomProblems, AgreeWithBruteForceAndEachOther) {
  const ProblemSet& set = GetParam();
  const unsigned first = first_seed();
  const unsigned cases = case_count(set.cases);
  constexpr unsigned kRewrites = static_cast<unsigned>(Rewrite::count) - 1;
  Tally tally;
  for (unsigned seed = first; seed < first + cases; ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    Case problem(set, seed, tally);
    const auto method = [&](unsigned turn) { return set.methods[turn % set.methods.size()]; };
    problem.run(Method::automatic, Rewrite::none, false);
    problem.run(method(seed + seed / kRewrites), static_cast<Rewrite>(1 + seed % kRewrites), false);
    if (seed % 2 == 0) {
      problem.run(method(seed / 2), Rewrite::none, true);
    } else if (const Method other = method(seed / 2); set.methods.size() > 1 || !variants(other).empty()) {
      problem.run(other, Rewrite::none, false, 1 + seed / 2 / set.methods.size());
    }
    problem.compare_runs();
  }
  std::printf(
      "%s: %u problems, %d proved, %d infeasible, %d with an exact reference, %d in debug mode; "
      "%d runs, %d refused; %d of %d rewritten runs settled; %d resumed, %d jobs on other ranks\n",
      set.name, cases, tally.proved, tally.infeasible, tally.exact, tally.known, tally.runs, tally.refused,
      tally.rewritten_settled, tally.rewritten, tally.resumed, tally.jobs_elsewhere);
  if (cases < set.cases) return;
  EXPECT_GE(tally.proved, 0.8 * cases);
  EXPECT_GE(tally.known, 0.3 * cases);
  EXPECT_GT(tally.resumed, 0);
  EXPECT_LE(tally.refused, 0.15 * tally.runs);
}

std::vector<ProblemSet> problem_sets() {
  using enum Method;
  return {
      {"nonconvex", Kind::nonconvex, 105, 2000, {spatial}},
      {"convex", Kind::convex, 105, 2000, {oa, quadratic_oa, lp_nlp, qp_nlp, spatial}},
      {"milp", Kind::milp, 200, 2000, {spatial, oa, lp_nlp}},
      {"miqp", Kind::miqp, 200, 2000, {spatial, oa, quadratic_oa, lp_nlp, qp_nlp}},
      {"nonlinear_bilevel", Kind::nonlinear_bilevel, 21, 40, {sandwich, sandwich_2020, sandwich_2014}},
      {"mixed_integer_bilevel",
       Kind::mixed_integer_bilevel,
       28,
       40,
       {sandwich, sandwich_2020, sandwich_2014}},
      {"convex_follower", Kind::convex_follower, 63, 100, {kkt, penalty, sandwich}},
      {"integer_follower", Kind::integer_follower, 100, 100, {branch_cut, sandwich}},
      {"several_followers", Kind::several_followers, 42, 60, {automatic, sandwich}},
      {"forall", Kind::forall, 42, 12, {hybrid}},
      {"forall_where", Kind::forall_where, 42, 12, {hybrid}},
      {"forall_exists", Kind::forall_exists, 21, 12, {hybrid}},
  };
}

void PrintTo(const ProblemSet& set, std::ostream* out) { *out << set.name; }  // NOLINT: named by GoogleTest

INSTANTIATE_TEST_SUITE_P(, RandomProblems, testing::ValuesIn(problem_sets()),
                         testing::PrintToStringParamName());

}  // namespace
}  // namespace stackel::sample
