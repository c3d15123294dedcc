#include "import/formats/descriptors.h"

#include <fmt/format.h>

namespace rfidwire {
namespace {

constexpr std::size_t kMostTasks = 1024;
constexpr std::size_t kMostDescriptors = 256;

}  // namespace

Descriptors::Task& Descriptors::task_of(int task) {
    if (tasks_.size() >= kMostTasks && !knows(task)) {
        tasks_.erase(std::prev(tasks_.end()));
    }
    // The first task has nobody to be mistaken about.
    return tasks_.try_emplace(task, Task{first_, !tasks_.empty()}).first->second;
}

std::optional<std::string> Descriptors::port(int task, int fd) {
    const Table& table = *task_of(task).table;
    const auto entry = table.find(fd);
    return entry == table.end() ? std::nullopt
                                : std::optional(entry->second.is_port ? entry->second.path : "");
}

std::optional<std::string> Descriptors::lost_port(int task, int fd) {
    const Table& table = *task_of(task).table;
    const auto entry = table.find(fd);
    return entry == table.end() || entry->second.by == task ? std::nullopt : entry->second.lost_port;
}

void Descriptors::open(int task, int fd, const std::string& path, bool is_port) {
    const Task& own = task_of(task);
    Table& table = *own.table;
    if (fd < 0 || (table.size() >= kMostDescriptors && !is_port && !table.contains(fd))) {
        return;
    }
    if (table.size() > 2 * kMostDescriptors) {
        table.erase(table.begin());
    }
    Entry& entry = table[fd];
    const auto lost = entry.is_port && entry.by != task ? entry.path : entry.lost_port;
    entry = {path, is_port, task, own.guessed && !is_port ? lost : std::nullopt};
}

void Descriptors::make_port(int task, int fd) {
    const std::optional<std::string> lost = lost_port(task, fd);
    const std::string path = (*task_of(task).table)[fd].path;
    open(task, fd, lost.value_or(path.empty() ? fmt::format("fd {}", fd) : path), true);
}

void Descriptors::start(int task, int parent, bool as_thread) {
    const std::shared_ptr<Table> table = task_of(parent).table;
    task_of(task) = {as_thread ? table : std::make_shared<Table>(*table), false};
}

void Descriptors::prove_process(int task) {
    const Task own = task_of(task);
    if (!own.guessed) {
        return;
    }
    start(task, task, false);
    for (auto& [fd, entry] : *own.table) {
        if (entry.by == task && entry.lost_port) {
            entry = {*entry.lost_port, true};
        }
    }
}

}  // namespace rfidwire
