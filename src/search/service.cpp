#include "search/service.h"

#include <ctime>
#include <thread>

#include "model/bytes.h"
#include "stackel/error.h"
#include "stackel/ranks.h"

namespace stackel {
namespace {

/// A session with the thread that hosts it.
class Visit {
 public:
  Visit(const Letter& summons, Mailbox<Letter>& outbox, const std::function<void(Service&)>& host)
      : service(summons, outbox), thread_([this, &host] { run(host); }) {}
  Visit(const Visit&) = delete;
  ~Visit() { service.receive({Letter::Kind::dismissal}); }

  Service service;

 private:
  // Whatever keeps this rank from the search, rank 0 does without it.
  void run(const std::function<void(Service&)>& host) {
    try {
      host(service);
    } catch (const Dismissed&) {
      return;
    } catch (const std::exception& obstacle) {
      return service.post({.kind = Letter::Kind::declined, .body = obstacle.what()});
    }
    service.post({Letter::Kind::declined});
  }

  std::jthread thread_;
};

}  // namespace

double thread_seconds() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

Service::Service(const Letter& summons, Mailbox<Letter>& outbox)
    : session_(summons.session),
      lane_count_(summons.lane),
      summons_(from_bytes<Summons>(summons.body)),
      outbox_(outbox) {}

Options Service::limited(Options options) const {
  options.threads = summons_.threads;
  options.eager = summons_.is_eager;
  options.time_limit = kInfinity;
  options.node_limit = Options().node_limit;
  options.memory_limit = summons_.memory_limit;
  options.interrupt = &halted_;
  return options;
}

void Service::post(Letter letter) {
  letter.session = session_;
  outbox_.push(std::move(letter));
}

void Service::receive(Letter letter) {
  if (letter.kind == Letter::Kind::job) return jobs_.push(std::move(letter));
  halted_ = true;
  if (letter.kind == Letter::Kind::dismissal) jobs_.close();
}

void Service::serve(Budget& budget, const Work& work) {
  std::vector<Budget> shares(lane_count_, budget.for_lane());
  post({.kind = Letter::Kind::ready, .seconds = thread_seconds()});
  {
    std::vector<std::jthread> helpers;
    for (int k = 1; k < budget.threads(); ++k) helpers.emplace_back([&] { do_jobs(shares, work); });
    do_jobs(shares, work);
  }
  throw Dismissed();
}

void Service::do_jobs(std::vector<Budget>& shares, const Work& work) {
  while (const std::optional<Letter> job = jobs_.pop()) {
    Letter answer{.kind = Letter::Kind::report, .lane = job->lane, .seconds = -thread_seconds()};
    try {
      answer.body = work(job->lane, job->body, shares[job->lane]);
    } catch (const InputError& refusal) {
      answer = {.kind = Letter::Kind::refusal, .body = refusal.what()};
    } catch (const std::exception& failure) {
      answer = {.kind = Letter::Kind::failure, .body = failure.what()};
    }
    answer.spending = shares[job->lane].settle();
    answer.seconds += thread_seconds();
    post(std::move(answer));
  }
}

void attend(Ranks& ranks, const std::atomic<bool>* interrupt, const std::function<void(Service&)>& host) {
  Mailbox<Letter> outbox;
  std::optional<Visit> visit;
  for (auto last = Journal::Clock::now();;) {
    if (visit && interrupt != nullptr && interrupt->load() && !visit->service.halted()) {
      visit->service.post({.kind = Letter::Kind::halt, .spending = {.limit = StopReason::interrupted}});
      visit->service.receive({Letter::Kind::halt});
    }
    const std::optional<Ranks::Message> message = ranks.poll();
    const std::optional<Letter> answer = outbox.pop(nap_after(seconds_since(last)) * (message ? 0 : 1));
    if (answer) ranks.send(0, to_bytes(*answer));
    if (answer || message) last = Journal::Clock::now();
    if (!message) continue;
    auto letter = from_bytes<Letter>(message->bytes);
    if (letter.kind == Letter::Kind::goodbye) break;
    if (letter.kind == Letter::Kind::summons) {
      visit.emplace(letter, outbox, host);
    } else {
      visit->service.receive(std::move(letter));
    }
  }
  visit.reset();
  ranks.send(0, to_bytes(Letter{Letter::Kind::goodbye}));
}

// Nothing may be left on its way, or MPI could not end.
void release(Ranks& ranks) {
  for (int rank = 1; rank < ranks.size(); ++rank) ranks.send(rank, to_bytes(Letter{Letter::Kind::goodbye}));
  const auto began = Journal::Clock::now();
  for (int left = ranks.size() - 1; left > 0;) {
    if (const std::optional<Ranks::Message> message = ranks.poll()) {
      left -= static_cast<int>(from_bytes<Letter>(message->bytes).kind == Letter::Kind::goodbye);
    } else {
      std::this_thread::sleep_for(nap_after(seconds_since(began)));
    }
  }
}

}  // namespace stackel
