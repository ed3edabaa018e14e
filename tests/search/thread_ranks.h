#pragma once

#include <deque>
#include <mutex>
#include <thread>
#include <vector>

#include "stackel/ranks.h"

namespace stackel {

/// Ranks that are threads of this process. They share nothing but their messages.
class ThreadRanks {
 public:
  explicit ThreadRanks(int size) {
    for (int rank = 0; rank < size; ++rank) ends_.emplace_back(*this, rank);
    for (int rank = 1; rank < size; ++rank)
      threads_.emplace_back([this, rank] { serve(ends_[rank], &interrupt); });
  }
  ThreadRanks(const ThreadRanks&) = delete;
  ~ThreadRanks() { release(ends_[0]); }

  Ranks* first() { return &ends_[0]; }

  std::atomic<bool> interrupt = false;  ///< of all ranks but the first

 private:
  class End : public Ranks {
   public:
    End(ThreadRanks& all, int rank) : all_(all), rank_(rank) {}

    int rank() const override { return rank_; }
    int size() const override { return static_cast<int>(all_.ends_.size()); }
    void send(int rank, std::string bytes) override {
      End& other = all_.ends_[rank];
      const std::lock_guard lock(other.mutex_);
      other.inbox_.push_back({rank_, std::move(bytes)});
    }
    std::optional<Message> poll() override {
      const std::lock_guard lock(mutex_);
      if (inbox_.empty()) return std::nullopt;
      std::optional<Message> message = std::move(inbox_.front());
      inbox_.pop_front();
      return message;
    }

   private:
    ThreadRanks& all_;
    int rank_;
    std::mutex mutex_;
    std::deque<Message> inbox_;
  };

  std::deque<End> ends_;
  std::vector<std::jthread> threads_;
};

}  // namespace stackel
