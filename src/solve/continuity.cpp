#include "solve/continuity.h"

#include <fmt/core.h>

#include "model/bytes.h"
#include "model/fingerprint.h"
#include "stackel/error.h"
#include "stackel/option_table.h"
#include "text/number_text.h"

namespace stackel {
namespace {

using Settings = std::vector<std::pair<std::string, std::string>>;

bool may_change_on_resuming(std::string_view option) {
  return option.ends_with("-limit") || option.starts_with("threads") || option == "checkpoint-every";
}

Settings settings_of(const Options& options) {
  Settings settings;
  const Options defaults;
  for (const OptionGroup& group : option_table()) {
    for (const OptionSpec& spec : group.options) {
      if (!may_change_on_resuming(spec.name) && spec.get(options) != spec.get(defaults))
        settings.emplace_back(spec.name, spec.text(options));
    }
  }
  return settings;
}

void require_same(const Settings& saved, const Options& options) {
  const auto compare = [&](const std::string& name, const std::string& then) {
    const OptionSpec* const spec = find_option(name);
    require_sound(spec != nullptr && std::ranges::all_of(then, [](char c) { return c >= ' ' && c <= '~'; }),
                  "an option");
    const std::string now = spec->text(options);
    const bool is_a_gap = name == "abs-gap" || name == "rel-gap";
    double earlier = 0;
    if (now == then || (is_a_gap && try_number(then, earlier) && earlier <= spec->get(options))) return;
    throw InputError(fmt::format(
        "{}: the checkpoint was written with the option '{}' at '{}', and it is now '{}'; {}", options.resume,
        name, then, now,
        is_a_gap ? "nodes within that gap are gone, so a narrower one needs a new run, which can use --start"
                 : "only limits and threads may change, and gaps may widen"));
  };
  for (const auto& [name, value] : saved) compare(name, value);
  for (const auto& [name, value] : settings_of(options)) {
    if (std::ranges::count(saved, name, &Settings::value_type::first) == 0)
      compare(name, find_option(name)->text(Options()));
  }
}

}  // namespace

Continuity::Continuity(const ModelData& model, const Options& options) : model_(model), options_(options) {
  if (options.ranks != nullptr && options.ranks->rank() != 0)
    throw InputError("only rank 0 may solve; the other ranks call 'serve'");
  const bool has_ranks = options.ranks != nullptr && options.ranks->size() > 1;
  if (options.checkpoint.empty() && options.resume.empty() && !has_ranks) return;
  Journal::Keeper keeper;
  if (!options.checkpoint.empty()) {
    check_checkpoint_path(options.checkpoint);
    keeper = [this](std::span<const std::string_view> pages, bool is_trusted) { write(pages, is_trusted); };
  }
  venue_ = {&journal_.emplace(options.checkpoint_every, keeper), has_ranks ? options.ranks : nullptr};
  state_ = {fingerprint(model), settings_of(options)};
  if (!options.resume.empty()) resume();
}

void Continuity::resume() {
  std::string pages;
  Checkpoint saved = read_checkpoint(options_.resume, pages);
  if (saved.model != state_.model) {
    throw InputError(options_.resume +
                     ": the checkpoint is of another model; its variables, constraints or data differ");
  }
  require_same(saved.settings, options_);
  for (const KeptPoint* point : {&saved.start, &saved.best}) {
    const bool is_whole =
        point->values.size() == model_.variables.size() && std::isfinite(point->objective) &&
        std::ranges::all_of(point->values, [](double value) { return std::isfinite(value); });
    require_sound(is_whole || (point->values.empty() && point->objective == kInfinity), "the best point");
  }
  require_sound(saved.bound < kInfinity, "the bound");
  journal_->merge(pages);
  if (saved.is_trusted) journal_->trust();
  bound_ = saved.bound;
  saved.settings = std::move(state_.settings);
  state_ = std::move(saved);
}

Foothold Continuity::begin(Campaign& campaign, Foothold start) {
  if (!journal_) return start;
  campaign.budget().set_venue(&venue_);
  if (journal_->is_trusted()) campaign.budget().trust();
  if (!options_.resume.empty()) return {state_.start.values, state_.start.objective};
  state_.best = state_.start = {start.point, start.objective};
  return start;
}

Options Continuity::watching(Options options) {
  if (options_.checkpoint.empty() && options_.resume.empty()) return options;
  options.on_progress = [this, sign = model_.leader().sign()](Progress now) {
    if (now.bound) bound_ = std::max(bound_.load(), sign * *now.bound);
    if (bound_ > -kInfinity) now.bound = sign * bound_ + 0.0;
    if (!state_.best.values.empty() && !(now.objective && sign * *now.objective < state_.best.objective))
      now.objective = sign * state_.best.objective + 0.0;
    journal_->flush_if_due();
    if (options_.on_progress) options_.on_progress(now);
  };
  return options;
}

void Continuity::end(Discovery& discovery, double objective) {
  if (options_.checkpoint.empty() && options_.resume.empty()) return;
  Result& result = discovery.result;
  const double sign = model_.leader().sign();
  if (result.bound) bound_ = std::max(bound_.load(), sign * *result.bound);
  // A search that ends without a bound may have withdrawn one that its point contradicts.
  if (!result.bound && bound_ > objective) bound_ = -kInfinity;
  if (bound_ > -kInfinity && (result.status == Status::optimal || result.status == Status::limit))
    result.bound = sign * bound_ + 0.0;
  if (std::isfinite(objective)) state_.best = {discovery.point, objective};
  journal_->flush();
  if (!failure_.empty()) append(result.message, "The checkpoint was not saved: " + failure_ + ".");
}

// A disk that is full for a while must not end a long run.
void Continuity::write(std::span<const std::string_view> pages, bool is_trusted) {
  try {
    write_checkpoint(options_.checkpoint,
                     {state_.model, state_.settings, bound_, is_trusted, state_.start, state_.best}, pages);
    failure_.clear();
  } catch (const InputError& failure) {
    failure_ = failure.what();
  }
}

}  // namespace stackel
