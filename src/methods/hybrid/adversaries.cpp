#include "methods/hybrid/adversaries.h"

#include "model/bytes.h"

namespace stackel {
namespace {

/// The share of the feasibility tolerance that a design may use; the rest is left for its verification.
constexpr double kToleranceShare = 0.1;

constexpr std::size_t kMostStarts = 8;

/// A search for a scenario that gives up halves its gap, which doubles the next one's boxes.
constexpr double kBoxesTimesGap = 300;

/// A mended design gets this much room, times the weight of its requirement, for the rounding of a second
/// proof.
constexpr double kMendedRoom = 1e-9;

}  // namespace

Adversaries::Adversaries(const ModelData& model, Graph& graph, std::span<const Requirement> requirements,
                         Discretisation& discretisation, const Options& options, Budget& budget)
    : requirements_(requirements),
      discretisation_(discretisation),
      budget_(budget),
      epigraphs_(model, graph, requirements),
      tolerance_(kToleranceShare * options.feas_tol),
      saved_{.scenario_gap = options.hybrid.scenario_gap} {
  for (const Requirement& requirement : requirements) {
    if (budget.exhausted()) return;
    each_.emplace_back(Adversary::make(model, graph, requirement, budget))->serve_if_summoned();
    saved_.needs_room =
        saved_.needs_room || requirement.has_recourse() || weight_of(requirement) * kMendedRoom > tolerance_;
  }
}

bool Adversaries::add(Adversary& adversary, const Finding& finding) {
  const std::size_t before = discretisation_.entries().size();
  const bool is_news = discretisation_.add(adversary, finding);
  if (discretisation_.entries().size() > before)
    saved_.scenarios.emplace_back(&adversary.requirement() - requirements_.data(), finding);
  return is_news;
}

void Adversaries::load(const Saved& saved, std::size_t size) {
  require_sound(saved.scenario_gap > 0, "a gap");
  saved_ = {{}, saved.scenario_gap, saved.needs_room};
  for (const auto& [index, finding] : saved.scenarios) {
    if (budget_.exhausted()) return;
    require_sound(
        index < each_.size() && finding.point.size() == size &&
            (finding.residuals.empty() || finding.residuals.size() == requirements_[index].equalities.size()),
        "a scenario");
    add(*each_[index], finding);
  }
}

double Adversaries::weight_of(const Requirement& requirement) const {
  return discretisation_.margins().weight(requirement.excesses);
}

bool Adversaries::can_mend() const {
  return std::ranges::all_of(requirements_, [&](const Requirement& requirement) {
    return requirement.is_domain || epigraphs_.can_mend(requirement);
  });
}

Finding Adversaries::search_locally(Adversary& adversary, const std::vector<double>& design) {
  std::vector<std::vector<double>> starts;
  const std::vector<Discretisation::Entry>& entries = discretisation_.entries();
  for (auto entry = entries.rbegin(); entry != entries.rend() && starts.size() < kMostStarts; ++entry) {
    if (entry->adversary == &adversary && entry->active) starts.push_back(entry->point);
  }
  return adversary.search_locally(design, starts);
}

bool Adversaries::refute_locally(const std::vector<double>& design) {
  bool added = false;
  for (const std::unique_ptr<Adversary>& adversary : each_) {
    if (adversary->requirement().is_pole || budget_.exhausted()) break;
    const Finding finding = search_locally(*adversary, design);
    if (finding.violation > std::max(tolerance_, kMendedRoom * weight_of(adversary->requirement())))
      added = add(*adversary, finding) || added;
  }
  return added;
}

/// Takes in a finding that does not prove the design.
void Adversaries::note(Adversary& adversary, const Finding& finding, const std::vector<double>& design,
                       Inquiry& inquiry) {
  using enum Inquiry::Verdict;
  if (!finding.point.empty() && add(adversary, finding)) inquiry.verdict = refuted;
  if (inquiry.verdict == feasible) inquiry.verdict = undecided;
  inquiry.worst = std::max(inquiry.worst, finding.violation);
  const double amount = finding.ceiling + kMendedRoom * weight_of(adversary.requirement());
  if (!inquiry.safe.empty() && !epigraphs_.mend(adversary.requirement(), amount, design, inquiry.safe))
    inquiry.safe.clear();
}

Inquiry Adversaries::examine_globally(const std::vector<double>& design) {
  if (each_.size() < requirements_.size()) return {Inquiry::Verdict::undecided};
  Inquiry inquiry{.safe = design};
  const double start = budget_.elapsed();
  for (const std::unique_ptr<Adversary>& adversary : each_) {
    // A pole mostly shows as a violation beside it, which makes the better cut.
    if (adversary->requirement().is_pole && inquiry.verdict == Inquiry::Verdict::refuted &&
        inquiry.safe.empty())
      break;
    const Finding finding =
        adversary->search(design, tolerance_, {saved_.scenario_gap, kBoxesTimesGap / saved_.scenario_gap});
    if (!(finding.ceiling <= tolerance_)) note(*adversary, finding, design, inquiry);
  }
  inquiry.seconds = budget_.elapsed() - start;
  if (inquiry.verdict == Inquiry::Verdict::undecided && !budget_.exhausted()) {
    saved_.scenario_gap /= 2;
    saved_.needs_room = true;
  }
  return inquiry;
}

}  // namespace stackel
