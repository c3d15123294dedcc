#include "import/clock.h"

#include <algorithm>
#include <cmath>
#include <ctime>

#include "common/text.h"

namespace rfidwire {
namespace {

using namespace std::chrono_literals;

constexpr std::string_view kDate =
    R"((?:\d{1,4}(?:[-./ ]|年)\s?(?:\d{1,2}|[A-Za-z]{3,9}\.?)(?:[-./ ]|月)\s?\d{1,4}(?:\.|日)?|[A-Za-z]{3,9}\.? \d{1,2},? \d{4}))";
constexpr std::string_view kHalfDay = R"((?:[AaPp](?:\. ?)?[Mm]\.?(?![A-Za-z])))";

int month_of(std::string_view text) {
    constexpr std::array<std::string_view, 12> kMonths{"jan",     "feb fev", "mar mrz", "apr avr",
                                                       "may mai", "jun",     "jul",     "aug",
                                                       "sep",     "oct okt", "nov",     "dec dez"};
    if (const auto number = to_number<int>(text)) {
        return *number;
    }
    const std::string start = lower_case(text.substr(0, 3));
    for (std::size_t index = 0; index < kMonths.size(); ++index) {
        if (kMonths[index].find(start) != std::string_view::npos) {
            return static_cast<int>(index) + 1;
        }
    }
    return 0;
}

int number(std::string_view digits) {
    return to_number<int>(digits).value_or(0);
}

Time fraction_of(std::string_view digits) {
    std::int64_t nanoseconds = 0;
    for (std::size_t place = 0; place < 9; ++place) {
        nanoseconds = 10 * nanoseconds + (place < digits.size() ? digits[place] - '0' : 0);
    }
    return Time(nanoseconds);
}

}  // namespace

std::optional<Time> read_seconds(std::string_view text, double unit) {
    constexpr double kLatest = 4e9;
    std::string plain(text);
    std::ranges::replace(plain, ',', '.');
    double seconds = 0;
    const char* end = plain.data() + plain.size();
    const auto [stop, error] = std::from_chars(plain.data(), end, seconds);
    if (error != std::errc() || stop != end || !(std::abs(seconds * unit) < kLatest)) {
        return std::nullopt;
    }
    // A double cannot hold the microseconds of a time since 1970.
    const std::size_t point = plain.find('.');
    if (unit == 1 && point != std::string::npos && plain.find_first_of("-eE") == std::string::npos) {
        return std::chrono::seconds(to_number(plain.substr(0, point)).value_or(0)) +
               fraction_of(plain.substr(point + 1));
    }
    return Time(std::llround(seconds * unit * 1e9));
}

const std::string& Clock::stamp_pattern() {
    // Some countries write 20.28.01, which only a date before it shows to be a time.
    static const std::string pattern = fmt::format(
        R"((?:(?:{0}(?:T|,?\s+))?(?:(?:上午|下午)\s?)?\d{{1,2}}:\d\d:\d\d|{0} \d{{1,2}}\.\d\d\.\d\d))"
        R"((?:[.,:]\d+)?(?:\s?{1}(?:[.,]\d+)?)?(?:Z|[+-]\d\d:?\d\d)?)",
        kDate, kHalfDay);
    return pattern;
}

Clock::Clock(DateOrder order)
    : stamp_(fmt::format(
          R"(^(?:(?<date>{})(?:T|,?\s+))?(?:(?<half>上午|下午)\s?)?(?<h>\d{{1,2}})[:.](?<m>\d\d)[:. ](?<s>\d\d)(?:[.,:](?<f>\d+))?)"
          R"((?:\s?(?<half>{})(?:[.,](?<f>\d+))?)?(?<zone>Z|(?<sign>[+-])(?<zh>\d\d):?(?<zm>\d\d))?$)",
          kDate, kHalfDay)),
      date_(R"(^(?<a>[0-9A-Za-z]+)[^0-9A-Za-z]+(?<b>[0-9A-Za-z]+)[^0-9A-Za-z]+(?<c>\d+))"),
      order_(order) {}

DateOrder Clock::order_of(std::string_view text, int first, int second, bool twelve_hour) {
    const DateOrder shown = first > 12    ? DateOrder::day_first
                            : second > 12 ? DateOrder::month_first
                                          : DateOrder::unknown;
    if (shown != DateOrder::unknown && !assumed_for_.empty()) {
        if (shown != order_) {
            throw WrongDateOrder(text, shown);
        }
        assumed_for_.clear();
    } else if (order_ == DateOrder::unknown && shown != DateOrder::unknown) {
        order_ = shown;
    } else if (order_ == DateOrder::unknown && first != second) {
        // No country writes the month first with dots, and most that do use a twelve-hour clock.
        const bool dotted = text.find('.') != std::string_view::npos;
        order_ = twelve_hour && !dotted ? DateOrder::month_first : DateOrder::day_first;
        assumed_for_ = dotted ? "" : text;
    }
    return order_;
}

std::optional<Clock::Date> Clock::read_date(std::string_view text, bool twelve_hour) {
    if (!date_.match(text)) {
        return std::nullopt;
    }
    const std::string_view a = date_["a"];
    const std::string_view b = date_["b"];
    Date date{number(date_["c"]), month_of(b), number(a)};
    if (a.size() == 4 && to_number(a)) {
        std::swap(date.year, date.day);
    } else if (!to_number(a) || (to_number(b) && order_of(text, number(a), number(b), twelve_hour) ==
                                                     DateOrder::month_first)) {
        date = {date.year, month_of(a), number(b)};
    }
    if (short_year_in_.empty() && a.size() == 2 && date_["c"].size() == 2 && to_number(b) &&
        text.find('.') == std::string_view::npos) {
        short_year_in_ = text;
    }
    date.year += date.year < 70 ? 2000 : date.year < 100 ? 1900 : 0;
    const bool real = date.year >= 1970 && date.year < 2100 && date.month >= 1 && date.month <= 12 &&
                      date.day >= 1 && date.day <= 31;
    return real ? std::optional(date) : std::nullopt;
}

std::int64_t Clock::local_seconds(const Date& date, int hour) {
    if (cached_hour_ != std::pair(date, hour)) {
        std::tm parts{};
        parts.tm_year = date.year - 1900;
        parts.tm_mon = date.month - 1;
        parts.tm_mday = date.day;
        parts.tm_hour = hour;
        parts.tm_isdst = -1;
        cached_seconds_ = std::mktime(&parts);
        cached_hour_ = {date, hour};
    }
    return cached_seconds_;
}

std::optional<Time> Clock::read(std::string_view stamp) {
    if (stamp.find_first_of(": ") == std::string_view::npos || !stamp_.match(stamp)) {
        return read_seconds(stamp);
    }
    int hour = number(stamp_["h"]);
    const std::string_view half = stamp_["half"];
    if (!half.empty()) {
        hour = hour % 12 + (half.front() == 'P' || half.front() == 'p' || half == "下午" ? 12 : 0);
    }
    const int minute = number(stamp_["m"]);
    const int second = number(stamp_["s"]);
    if (hour > 24 || minute > 59 || second > 60) {
        return std::nullopt;
    }
    const Time in_hour = minute * 1min + second * 1s + fraction_of(stamp_["f"]);

    constexpr int kMostDays = 36500;
    const Time time_of_day = hour * 1h + in_hour;
    if (const std::string_view text = stamp_["date"]; text.empty()) {
        const bool past_midnight = last_time_of_day_ && time_of_day + 12h < *last_time_of_day_;
        date_value_.day += past_midnight && date_value_.day < kMostDays ? 1 : 0;
    } else if (text != last_date_text_) {
        const std::optional<Date> date = read_date(text, !half.empty());
        if (!date) {
            return std::nullopt;
        }
        date_value_ = *date;
        last_date_text_ = text;
    }
    last_time_of_day_ = time_of_day;

    if (stamp_.has("zone")) {
        using namespace std::chrono;
        const sys_days first = year(date_value_.year) / date_value_.month / 1;
        const minutes east =
            (number(stamp_["zh"]) * 1h + number(stamp_["zm"]) * 1min) * (stamp_["sign"] == "-" ? -1 : 1);
        return first.time_since_epoch() + days(date_value_.day - 1) + time_of_day - east;
    }
    return std::chrono::seconds(local_seconds(date_value_, hour)) + in_hour;
}

std::vector<std::string> Clock::assumptions() const {
    std::vector<std::string> all;
    if (!assumed_for_.empty()) {
        const bool day_first = order_ == DateOrder::day_first;
        all.push_back(fmt::format(
            "day and month cannot be told apart in {}: assumed {} first; --date-order {} says otherwise",
            assumed_for_, day_first ? "day" : "month", day_first ? "mdy" : "dmy"));
    }
    if (!short_year_in_.empty()) {
        all.push_back(fmt::format("the year is assumed to be the last number in {}", short_year_in_));
    }
    return all;
}

}  // namespace rfidwire
