#pragma once

#include <cstddef>
#include <functional>

namespace rfidwire {

struct OrderedJobs {
    std::size_t count = 0;
    std::size_t workers = 1;
    /// Runs on a worker's thread. Returns how many bytes the job holds until it is concluded.
    std::function<std::size_t(std::size_t job, std::size_t worker)> work;
    /// These two run on the caller's thread.
    std::function<void(std::size_t job)> conclude;
    std::function<void(std::size_t finished)> show_progress;
};

/// Works on several jobs at once and concludes them in order. Later jobs pass a long one until they hold too
/// much memory. What a job throws is thrown here, in its turn.
void run_in_order(const OrderedJobs& jobs);

}  // namespace rfidwire
