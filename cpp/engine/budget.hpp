// The memory that the threads of one job share, and the flag that stops them.
#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <exception>
#include <mutex>

namespace knotalign {

// How long a stop or a signal may go unseen. Chosen by hand.
constexpr std::chrono::milliseconds kCheckInterval{50};

struct Cancelled : std::exception {
    const char* what() const noexcept override { return "the job was cancelled"; }
};

struct OverBudget : std::exception {
    explicit OverBudget(double needed) : bytes(needed) {}
    const char* what() const noexcept override { return "the tables exceed the memory limit"; }
    double bytes;
};

// Throws if the calling thread is to stop, whichever budget it works on. In bindings/stops.cpp.
void check_thread();

class Budget {
public:
    explicit Budget(double bytes) : limit_(bytes) {}
    double limit() const { return limit_; }
    bool cancelled() const { return cancelled_.load(std::memory_order_relaxed); }
    void check() const {
        if (cancelled()) throw Cancelled();
        check_thread();
    }
    void cancel() { cancelled_ = true; }

private:
    friend class Reservation;
    const double limit_;
    double taken_ = 0;
    int holders_ = 0;
    std::atomic<bool> cancelled_{false};
    std::mutex mutex_;
    std::condition_variable freed_;
};

// Waits until the other threads leave room, so what fits never depends on their number. A thread
// holds one reservation at a time, which rules out deadlock.
class Reservation {
public:
    Reservation(Budget& budget, double bytes) : budget_(budget), bytes_(bytes) {
        if (!(bytes <= budget.limit_)) throw OverBudget(bytes);
        const auto fits = [&] {
            return !budget.holders_ || budget.taken_ + bytes <= budget.limit_;
        };
        for (;;) {
            budget.check();  // outside the lock, since it may wait for the interpreter's
            std::unique_lock<std::mutex> lock(budget.mutex_);
            if (!budget.freed_.wait_for(lock, kCheckInterval, fits)) continue;
            budget.taken_ += bytes;
            ++budget.holders_;
            return;
        }
    }
    Reservation(const Reservation&) = delete;
    ~Reservation() {
        std::lock_guard<std::mutex> lock(budget_.mutex_);
        budget_.taken_ -= bytes_;
        --budget_.holders_;
        budget_.freed_.notify_all();
    }

private:
    Budget& budget_;
    const double bytes_;
};

}  // namespace knotalign
