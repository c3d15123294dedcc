#include "check/in_order.h"

#include <condition_variable>
#include <exception>
#include <mutex>
#include <thread>
#include <vector>

namespace rfidwire {
namespace {

class OrderedRun {
public:
    explicit OrderedRun(const OrderedJobs& jobs) : jobs_(jobs), results_(jobs.count) {}

    void work(const std::stop_token& stop, std::size_t worker) {
        std::unique_lock lock(mutex_);
        while (changed_.wait(lock, stop, [&] { return held_ <= kMostHeld; }) && !stop.stop_requested() &&
               started_ < jobs_.count) {
            const std::size_t job = started_++;
            lock.unlock();
            Result result{.finished = true};
            try {
                result.held = jobs_.work(job, worker);
            } catch (...) {
                result.thrown = std::current_exception();
            }
            lock.lock();
            results_[job] = result;
            held_ += result.held;
            ++finished_;
            // No later job will be concluded.
            started_ = result.thrown ? jobs_.count : started_;
            changed_.notify_all();
        }
    }

    void conclude(std::size_t job) {
        std::unique_lock lock(mutex_);
        while (!results_[job].finished) {
            const std::size_t shown = finished_;
            lock.unlock();
            jobs_.show_progress(shown);
            lock.lock();
            changed_.wait(lock, [&] { return finished_ != shown; });
        }
        lock.unlock();
        if (results_[job].thrown) {
            std::rethrow_exception(results_[job].thrown);
        }
        jobs_.conclude(job);
        lock.lock();
        held_ -= results_[job].held;
        changed_.notify_all();
    }

private:
    static constexpr std::size_t kMostHeld = 64 << 20;

    struct Result {
        bool finished = false;
        std::size_t held = 0;
        std::exception_ptr thrown{};
    };

    const OrderedJobs& jobs_;
    std::mutex mutex_;
    std::condition_variable_any changed_;
    std::vector<Result> results_;
    std::size_t started_ = 0;
    std::size_t finished_ = 0;
    std::size_t held_ = 0;
};

}  // namespace

void run_in_order(const OrderedJobs& jobs) {
    OrderedRun run(jobs);
    std::vector<std::jthread> threads;
    for (std::size_t worker = 0; worker < jobs.workers; ++worker) {
        threads.emplace_back([&run, worker](const std::stop_token& stop) { run.work(stop, worker); });
    }
    try {
        for (std::size_t job = 0; job < jobs.count; ++job) {
            run.conclude(job);
        }
    } catch (...) {
        // The destructors would stop each only once the one before has ended.
        for (std::jthread& thread : threads) {
            thread.request_stop();
        }
        throw;
    }
}

}  // namespace rfidwire
