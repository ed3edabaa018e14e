#include "search/session.h"

#include <fmt/core.h>

#include <exception>
#include <thread>
#include <utility>

#include "model/bytes.h"
#include "search/bookmark.h"
#include "stackel/error.h"

namespace stackel {

class Session::Spell {
 public:
  Spell(Session& session, std::span<Budget> shares, const LaneSteps& steps, const PostSteps& post)
      : session_(session),
        ranks_(session.ranks_),
        budget_(session.budget_),
        shares_(shares),
        steps_(steps),
        post_(post),
        records_(shares.size()) {
    for (int k = 0; k < budget_.threads(); ++k) threads_.emplace_back([this] { do_jobs(); });
  }
  Spell(const Spell&) = delete;
  ~Spell() { waiting_.close(); }

  void run() {
    // Where lanes begin at once, even a short search is to meet the other ranks.
    while (budget_.wants_lanes(0, 1, true) && session_.unanswered_ > 0 && !budget_.exhausted()) take_next();
    for (hand_out(true); busy_ > 0; hand_out(busy_ == 0)) {
      while (!take_next()) halt_at_a_limit();
    }
  }

 private:
  struct Done {
    int lane;
    std::exception_ptr failure;
  };

  void do_jobs() {
    while (const std::optional<int> lane = waiting_.pop()) {
      Done done{*lane};
      const double began = thread_seconds();
      try {
        steps_.work(*lane, shares_[*lane]);
      } catch (...) {
        done.failure = std::current_exception();
      }
      records_[*lane].working = thread_seconds() - began;
      done_.push(done);
    }
  }

  void halt_at_a_limit() {
    if (budget_.exhausted() && !std::exchange(session_.is_halted_, true))
      session_.tell_all({Letter::Kind::halt});
  }

  /// If one idle lane gets no job, the others seldom would. Before the spell ends, all are asked.
  void hand_out(bool asks_all) {
    halt_at_a_limit();
    std::deque<int>& idle = session_.idle_;
    if (returned_ >= 0 && !start(returned_)) idle.push_back(returned_);
    returned_ = -1;
    for (std::size_t left = idle.size(); left > 0; --left) {
      const int lane = idle.front();
      idle.pop_front();
      if (start(lane)) continue;
      idle.push_back(lane);
      if (!asks_all) return;
    }
  }

  bool start(int lane) {
    const double began = thread_seconds();
    if (!steps_.assign(lane)) return false;
    ++busy_;
    JobRecord& record = records_[lane] = {lane % ranks_.size(), lane, last_back_, began};
    if (record.rank != 0) {
      std::string bytes = to_bytes(Letter{Letter::Kind::job, session_.number_, lane, post_.pack(lane)});
      record.bytes_out = bytes.size();
      ranks_.send(record.rank, std::move(bytes));
    }
    record.handing_out = thread_seconds() - began;
    if (record.rank == 0) waiting_.push(lane);
    return true;
  }

  /// Waits a moment for a job or a rank. Returns whether one came. Messages and threads take turns.
  bool take_next() {
    const double began = thread_seconds();
    const std::optional<Ranks::Message> message = threads_turn_ ? std::nullopt : ranks_.poll();
    const auto patience = nap_after(seconds_since(last_event_)) * (threads_turn_ ? 0 : 1);
    threads_turn_ = message.has_value();
    if (message) return read(*message, began);
    const std::optional<Done> done = done_.pop(patience);
    if (!done) return false;
    if (done->failure) std::rethrow_exception(done->failure);
    budget_.absorb(shares_[done->lane]);
    collect(done->lane, thread_seconds());
    return true;
  }

  bool read(const Ranks::Message& message, double began) {
    using Kind = Letter::Kind;
    const auto letter = from_bytes<Letter>(message.bytes);
    if (letter.session != session_.number_) return false;
    if (letter.kind == Kind::refusal) throw InputError(letter.body);
    if (letter.kind == Kind::failure)
      throw std::runtime_error(fmt::format("on rank {}: {}", message.sender, letter.body));
    if (letter.kind == Kind::ready || letter.kind == Kind::declined) {
      --session_.unanswered_;
      for (int lane = message.sender; lane < session_.lanes_ && letter.kind == Kind::ready;
           lane += ranks_.size())
        session_.idle_.push_front(lane);
      tell({.rank = message.sender,
            .lane = -1,
            .began = session_.began_,
            .working = letter.seconds,
            .bytes_out = session_.summons_bytes_,
            .bytes_back = message.bytes.size()},
           began);
      return true;
    }
    budget_.absorb(letter.spending);
    if (letter.kind == Kind::halt) return false;
    if (letter.kind == Kind::pages) {
      budget_.venue()->journal->merge(letter.body);
      budget_.venue()->journal->flush_if_due();
      return false;
    }
    post_.unpack(letter.lane, letter.body);
    records_[letter.lane].working = letter.seconds;
    records_[letter.lane].bytes_back = message.bytes.size();
    collect(letter.lane, began);
    return true;
  }

  void collect(int lane, double began) {
    steps_.collect(lane);
    --busy_;
    returned_ = lane;
    tell(records_[lane], began);
  }

  void tell(JobRecord record, double came_back) {
    ++last_back_;
    last_event_ = Journal::Clock::now();
    record.ended = thread_seconds();
    record.taking_in = record.ended - came_back;
    budget_.tell(record);
  }

  Session& session_;
  Ranks& ranks_;
  Budget& budget_;
  std::span<Budget> shares_;
  const LaneSteps& steps_;
  const PostSteps& post_;
  std::vector<JobRecord> records_;  // by lane

  int busy_ = 0;
  int returned_ = -1;  // the lane whose job has just come back
  long last_back_ = -1;
  Journal::Clock::time_point last_event_ = Journal::Clock::now();
  bool threads_turn_ = false;

  Mailbox<int> waiting_;
  Mailbox<Done> done_;
  std::vector<std::jthread> threads_;
};

Session::Session(Ranks& ranks, Budget& budget, int lanes, std::string summons)
    : ranks_(ranks),
      budget_(budget),
      lanes_(lanes),
      unanswered_(ranks.size() - 1),
      summons_bytes_(summons.size()) {
  for (int lane = 0; lane < lanes; lane += ranks.size()) idle_.push_back(lane);
  tell_all({.kind = Letter::Kind::summons, .lane = lanes, .body = std::move(summons)});
}

Session::~Session() { tell_all({Letter::Kind::dismissal}); }

void Session::tell_all(Letter letter) {
  letter.session = number_;
  const std::string bytes = to_bytes(letter);
  for (int rank = 1; rank < ranks_.size(); ++rank) ranks_.send(rank, bytes);
}

void Session::run(std::span<Budget> shares, const LaneSteps& steps, const PostSteps& post) {
  Spell(*this, shares, steps, post).run();
}

}  // namespace stackel
