#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>

namespace rfidwire {

/// Which file descriptors of a traced program are serial ports.
///
/// Threads share descriptors and processes do not. A task whose birth the log does not show is taken for a
/// thread, until it proves to be a process; what it did to the others' descriptors is then undone.
class Descriptors {
public:
    /// Empty for a descriptor that is known to be something else; nothing if the log has not shown it.
    std::optional<std::string> port(int task, int fd);
    /// The port that `fd` was for this task, until another that may not be its thread closed it.
    std::optional<std::string> lost_port(int task, int fd);

    void open(int task, int fd, const std::string& path, bool is_port);
    void close(int task, int fd) { open(task, fd, "", false); }
    /// The traffic on `fd` has shown it to be a port.
    void make_port(int task, int fd);

    bool knows(int task) const { return tasks_.contains(task); }
    void start(int task, int parent, bool as_thread);
    void prove_process(int task);
    void end(int task) { tasks_.erase(task); }

private:
    struct Entry {
        std::string path;
        bool is_port = false;
        int by = 0;
        std::optional<std::string> lost_port{};
    };
    using Table = std::map<int, Entry>;
    struct Task {
        std::shared_ptr<Table> table;
        bool guessed = true;
    };

    Task& task_of(int task);

    std::shared_ptr<Table> first_ = std::make_shared<Table>();
    std::map<int, Task> tasks_;
};

}  // namespace rfidwire
