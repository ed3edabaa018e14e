#include "solve/commission.h"

#include "search/bookmark.h"
#include "search/crew.h"
#include "single_level/spatial/spatial.h"
#include "solve/plan.h"
#include "solve/run_part.h"
#include "stackel/option_table.h"

namespace stackel {
namespace {

/// The method is never meant to end: it stops at the search that is wanted, and works there.
void join_search(Service& service) {
  const Summons& summons = service.summons();
  const auto [model, orders] = from_bytes<std::pair<ModelData, Orders>>(summons.commission);
  const Options options = service.limited(orders.options());
  Journal journal(kInfinity, nullptr);
  journal.merge(summons.pages);
  const Venue venue{.journal = &journal, .service = &service};
  Budget budget(options);
  budget.set_venue(&venue);
  run_route(model, orders.route(), options, budget);
}

PartReport solve_for_rank_0(const PartJob& job, Service& service, Budget& share) {
  Options options = job.orders.options();
  options.interrupt = &service.halted();
  Journal journal(job.interval, [&](std::span<const std::string_view> pages, bool is_trusted) {
    service.post(
        {.kind = Letter::Kind::pages, .body = joined(pages), .spending = {.has_trusted = is_trusted}});
  });
  journal.merge(job.pages);
  const Venue venue{&journal};
  Budget own(options);
  own.set_venue(&venue);
  PartReport report{run_part(job.part, job.orders.route(), options, own), own.stop_reason()};
  report.pages = journal.excerpt(scope_of(job.part.solved(), job.orders.route(), options));
  share.absorb({.counts = own.counts, .has_trusted = own.has_trusted()});
  share.exhausted();
  return report;
}

void take_parts(Service& service) {
  const Options options = service.limited({});
  Budget budget(options);
  serve_jobs<PartJob>(service, budget, [&](int /*lane*/, const PartJob& job, Budget& share) {
    return solve_for_rank_0(job, service, share);
  });
}

}  // namespace

Orders::Orders(const Route& route, const Options& options)
    : cutoff(options.cutoff), method(route.method), priority(route.priority) {
  for (const OptionGroup& group : option_table()) {
    for (const OptionSpec& spec : group.options) values.push_back(spec.get(options));
  }
}

Options Orders::options() const {
  Options options;
  options.cutoff = cutoff;
  auto value = values.begin();
  for (const OptionGroup& group : option_table()) {
    for (const OptionSpec& spec : group.options) {
      if (const std::optional<double> given = *value++) spec.set(options, *given);
    }
  }
  return options;
}

Route Orders::route() const { return route_of(method, priority); }

std::string commission_for(const ModelData& model, const Route& route, const Options& options) {
  return to_bytes(model, Orders(route, options));
}

void serve(Ranks& ranks, const std::atomic<bool>* interrupt) {
  attend(ranks, interrupt, [](Service& service) {
    switch (service.summons().task) {
      case Summons::Task::route: return join_search(service);
      case Summons::Task::spatial: return join_spatial_search(service);
      case Summons::Task::parts: return take_parts(service);
    }
  });
}

}  // namespace stackel
