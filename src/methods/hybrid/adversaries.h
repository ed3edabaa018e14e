#pragma once

#include "methods/hybrid/discretisation.h"
#include "methods/hybrid/epigraph.h"
#include "stackel/options.h"

namespace stackel {

/// What the searches for the worst scenarios have shown about a design.
struct Inquiry {
  enum class Verdict { feasible, refuted, undecided };

  Verdict verdict = Verdict::feasible;
  double worst = 0;          // the largest violation that a global search found
  std::vector<double> safe;  // proved to meet every scenario: the design, or one mended from it; or empty
  double seconds = 0;        // that the global searches took
};

/// The medial-level problems of all requirements. It adds the scenarios that refute a design to the
/// discretisation.
class Adversaries {
 public:
  /// What a checkpoint holds.
  struct Saved {
    std::vector<std::pair<std::size_t, Finding>> scenarios;  ///< each with its requirement
    double scenario_gap = 0;
    bool needs_room = false;

    STACKEL_FIELDS(scenarios, scenario_gap, needs_room)
  };

  /// All must outlive it.
  Adversaries(const ModelData& model, Graph& graph, std::span<const Requirement> requirements,
              Discretisation& discretisation, const Options& options, Budget& budget);

  /// The violation that a design may have.
  double tolerance() const { return tolerance_; }
  /// Can a design be mended whichever of the written constraints it violates?
  bool can_mend() const;
  /// Is a design with no margin likely to be dear, or impossible, to prove?
  bool needs_room() const { return saved_.needs_room; }

  /// Returns whether local searches found a new violated scenario.
  bool refute_locally(const std::vector<double>& design);
  Inquiry examine_globally(const std::vector<double>& design);

  const Saved& saved() const { return saved_; }
  /// Makes the scenarios' cuts again, unless a limit comes first. Points have `size` values.
  void load(const Saved& saved, std::size_t size);

 private:
  bool add(Adversary& adversary, const Finding& finding);
  double weight_of(const Requirement& requirement) const;
  Finding search_locally(Adversary& adversary, const std::vector<double>& design);
  void note(Adversary& adversary, const Finding& finding, const std::vector<double>& design,
            Inquiry& inquiry);

  std::span<const Requirement> requirements_;
  Discretisation& discretisation_;
  Budget& budget_;
  Epigraphs epigraphs_;
  std::vector<std::unique_ptr<Adversary>> each_;  // fewer than the requirements if the budget ran out
  double tolerance_;
  Saved saved_;
};

}  // namespace stackel
