#pragma once

#include "capture/outlet.h"
#include "common/output.h"
#include "pcapng/encoder.h"

namespace rfidwire {

struct Rotation {
    std::uint64_t bytes = 0;  ///< 0 for no limit, as in the other two
    Time duration{};
    std::uint64_t files = 0;

    bool wanted() const { return bytes != 0 || duration != Time::zero(); }
};

struct OutputOptions : Output {
    Rotation rotation{};
    bool for_wireshark = false;  ///< as an extcap, where every message is shown as an error
};

/// The output of a live capture: one file or pipe, or a ring of files.
class CaptureFile {
public:
    CaptureFile(OutputOptions options, std::string interface, std::uint32_t baud);

    void add_packet(const Packet& packet);
    void add_event(Time time, const std::string& comment);
    /// For the files that are yet to be started.
    void set_baud(std::uint32_t baud) { baud_ = baud; }

    /// Passes on what was added, and starts the next file if it is time.
    void flush();
    /// Writes what `packetizer` holds, so that a kill loses nothing. The next flush takes it back.
    void write_provisionally(const Packetizer& packetizer);
    void finish();

    const Outlet& outlet() const { return *outlet_; }
    std::optional<Time> deadline() const { return earlier(outlet_->deadline(), rotate_at_); }
    const Loss& loss() const { return loss_; }

private:
    void start_file();
    void rotate();
    void push();

    OutputOptions options_;
    std::string interface_;
    std::uint32_t baud_;
    Loss loss_;
    bool loss_is_new_ = false;
    std::unique_ptr<PcapngEncoder> encoder_;
    std::optional<Outlet> outlet_;
    Batch batch_;
    std::uint64_t file_size_ = 0;
    std::uint64_t files_started_ = 0;
    std::deque<std::string> ring_;
    std::optional<Time> rotate_at_;
};

}  // namespace rfidwire
