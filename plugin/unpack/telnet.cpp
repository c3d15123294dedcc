#include "unpack/telnet.h"

#include <algorithm>
#include <utility>

namespace rfidwire {
namespace {

constexpr std::uint8_t kNop = 0xF1;
constexpr std::uint8_t kSubBegin = 0xFA;
constexpr std::uint8_t kWill = 0xFB;
constexpr std::uint8_t kDo = 0xFD;
constexpr std::uint8_t kLastCommonOption = 49;

// Ends a subnegotiation whose end was lost, or that never was one.
constexpr std::uint16_t kLongestSub = 256;

}  // namespace

void Telnet::unpack(Bytes payload, Unpacked& out) {
    for (std::size_t at = 0; at < payload.size(); ++at) {
        switch (state_) {
            case State::data:
                in_step_ |= payload[at] != kIac;
                at = take_data(payload, at, out);
                state_ = at < payload.size() ? State::command : State::data;
                break;
            case State::command:
                take_command(payload, at, out);
                break;
            case State::option:
                take_option(payload[at], out);
                break;
            case State::sub:
                if (payload[at] == kIac) {
                    state_ = State::sub_command;
                } else {
                    take_sub(payload[at], out);
                }
                break;
            case State::sub_command:
                if (payload[at] == kIac) {
                    take_sub(kIac, out);
                } else if (payload[at] == kSubEnd) {
                    end_sub(out);
                } else {
                    out.malformed = true;
                    take_command(payload, at, out);
                }
                break;
        }
    }
    out.unfinished = state_ != State::data;
}

std::size_t Telnet::take_data(Bytes payload, std::size_t at, Unpacked& out) {
    const auto find = [](Bytes bytes, std::uint8_t byte, std::size_t from) {
        return std::min(as_text(bytes).find(static_cast<char>(byte), from), bytes.size());
    };
    const Bytes data = payload.first(find(payload, kIac, at));
    while (at < data.size()) {
        at += after_cr_ && data[at] == 0 ? 1 : 0;
        const std::size_t cr = mode_ == Mode::text ? find(data, '\r', at) : data.size();
        after_cr_ = cr < data.size();
        const std::size_t end = after_cr_ ? cr + 1 : cr;
        out.keep(payload, at, end - at);
        at = end;
    }
    return at;
}

void Telnet::take_command(Bytes payload, std::size_t at, Unpacked& out) {
    const std::uint8_t code = payload[at];
    state_ = State::data;
    if (code == kIac || code < kSubEnd) {
        // A lone FF is data too: its twin is not in the capture, or the sender doubles nothing.
        if (code != kIac) {
            out.malformed |= in_step_;
            out.restore(kIac);
        }
        out.keep(payload, at, 1);
        after_cr_ = false;
    } else if (code == kSubBegin) {
        state_ = State::sub;
        sub_size_ = 0;
    } else if (code > kSubBegin) {
        state_ = State::option;
        verb_ = code;
    } else {
        // A glitch on a serial line reads as FF, FE, FC, F8 or F0.
        out.unlikely |= !negotiated_ && code != kNop;
    }
}

void Telnet::take_option(std::uint8_t option, Unpacked& out) {
    negotiated_ |= (verb_ == kWill || verb_ == kDo) && option <= kLastCommonOption;
    out.unlikely = !negotiated_;
    state_ = State::data;
}

void Telnet::take_sub(std::uint8_t byte, Unpacked& out) {
    if (sub_size_ < sub_.size()) {
        sub_[sub_size_] = byte;
    }
    state_ = ++sub_size_ < kLongestSub ? State::sub : State::data;
    out.malformed |= state_ == State::data;
}

void Telnet::end_sub(Unpacked& out) {
    if (sub_size_ > 0 && sub_size_ <= sub_.size() && sub_[0] == ComPort::kOption) {
        com_port_.read(Bytes(sub_).subspan(1, sub_size_ - 1), out);
    }
    negotiated_ = true;
    out.unlikely = false;
    state_ = State::data;
}

}  // namespace rfidwire
