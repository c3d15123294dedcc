#include "common/output.h"

#include <fcntl.h>
#include <glib.h>
#include <sys/file.h>
#include <sys/stat.h>

#include <atomic>
#include <csignal>
#include <filesystem>

#include "common/error.h"

namespace rfidwire {
namespace {

std::atomic<const char*> draft_to_remove = nullptr;

extern "C" void remove_draft_and_die(int number) {
    if (const char* draft = draft_to_remove) {
        unlink(draft);
    }
    std::signal(number, SIG_DFL);
    std::raise(number);
}

}  // namespace

void require_free(const std::string& path, bool force) {
    struct stat status {};
    if (path == "-") {
        if (isatty(STDOUT_FILENO) != 0) {
            throw Error(
                "-w - would write a binary capture to the terminal; pipe it into a program, or name a file");
        }
    } else if (stat(path.c_str(), &status) == 0 && S_ISREG(status.st_mode)) {
        const Fd file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
        if (file && flock(file.get(), LOCK_SH | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
            throw Error("{} is being written by another capture; choose another name", path);
        }
        if (!force) {
            throw Error("{} already exists; choose another name, or give --force to overwrite it", path);
        }
    }
}

void require_other_file(const std::string& output, const std::string& input) {
    if (std::error_code missing; std::filesystem::equivalent(input, output, missing)) {
        throw Error("{} is the input itself; name another file with -w", output);
    }
}

Fd create_capture(const std::string& path, bool force) {
    constexpr mode_t kOwnerOnly = 0600;
    require_free(path, force);
    if (path == "-") {
        return Fd(dup(STDOUT_FILENO));
    }
    struct stat status {};
    const bool exists = stat(path.c_str(), &status) == 0;
    const bool is_file = !exists || S_ISREG(status.st_mode);
    const int creation = !is_file ? 0 : force ? O_CREAT | O_TRUNC : O_CREAT | O_EXCL;
    // A named pipe opens only once it has a reader, and Ctrl-C must be able to end that wait.
    sigset_t none;
    sigset_t blocked;
    sigemptyset(&none);
    pthread_sigmask(SIG_SETMASK, is_file ? nullptr : &none, &blocked);
    Fd file(open(path.c_str(), O_WRONLY | O_CLOEXEC | O_NOCTTY | creation, kOwnerOnly));
    pthread_sigmask(SIG_SETMASK, &blocked, nullptr);
    if (!file) {
        throw Error("cannot write {}: {}; choose another place with -w", path, last_error());
    }
    if (is_file) {
        fchmod(file.get(), kOwnerOnly);
        flock(file.get(), LOCK_EX | LOCK_NB);
    }
    return file;
}

WholeFile::WholeFile(std::string path, bool force, mode_t mode) : path_(std::move(path)), force_(force) {
    require_free(path_, force_);
    if (struct stat status{};
        path_ == "-" || (stat(path_.c_str(), &status) == 0 && !S_ISREG(status.st_mode))) {
        fd_ = create_capture(path_, force_);
        return;
    }
    draft_ = path_ + ".XXXXXX";
    fd_ = Fd(g_mkstemp_full(draft_.data(), O_WRONLY | O_CLOEXEC, static_cast<int>(mode)));
    if (!fd_) {
        fail();
    }
    draft_to_remove = draft_.c_str();
    for (const int number : {SIGINT, SIGTERM, SIGHUP, SIGXFSZ}) {
        if (std::signal(number, remove_draft_and_die) == SIG_IGN) {
            std::signal(number, SIG_IGN);
        }
    }
}

WholeFile::~WholeFile() {
    if (const char* draft = draft_to_remove.exchange(nullptr)) {
        unlink(draft);
    }
}

void WholeFile::fail() const {
    throw Error("cannot write {}: {}; choose another place", path_, last_error());
}

void WholeFile::write(Bytes bytes) {
    if (!write_all(fd_.get(), bytes)) {
        fail();
    }
}

void WholeFile::commit() {
    if (!draft_.empty()) {
        require_free(path_, force_);
        if (rename(draft_.c_str(), path_.c_str()) != 0) {
            fail();
        }
        draft_to_remove = nullptr;
    }
}

}  // namespace rfidwire
