#pragma once

#include "common/error.h"
#include "import/pattern.h"
#include "protocol/bytes.h"

namespace rfidwire {

enum class DateOrder : std::uint8_t { unknown, day_first, month_first };

/// A date has shown that the order assumed for the earlier ones was wrong.
class WrongDateOrder : public Error {
public:
    WrongDateOrder(std::string_view date, DateOrder order)
        : Error("the date {} shows that the earlier ones were misread; give --date-order {}", date,
                order == DateOrder::day_first ? "dmy" : "mdy"),
          right(order) {}

    DateOrder right;
};

/// Reads the time stamps of one log, in any usual spelling. A wall-clock time is taken as local time.
class Clock {
public:
    /// Matches a time of day with or without a date. It has no groups, so that other patterns can hold it.
    static const std::string& stamp_pattern();

    explicit Clock(DateOrder order);

    /// A stamp that matches stamp_pattern(), or a number of seconds. Nothing for other text.
    std::optional<Time> read(std::string_view stamp);

    bool has_seen_date() const { return !last_date_text_.empty(); }

    /// What had to be assumed, for the user.
    std::vector<std::string> assumptions() const;

private:
    struct Date {
        int year;
        int month;
        int day;

        bool operator==(const Date&) const = default;
    };

    std::optional<Date> read_date(std::string_view text, bool twelve_hour);
    DateOrder order_of(std::string_view text, int first, int second, bool twelve_hour);
    std::int64_t local_seconds(const Date& date, int hour);

    Pattern stamp_;
    Pattern date_;
    DateOrder order_;
    std::string assumed_for_;    ///< the first date that reads either way, while no other has settled it
    std::string short_year_in_;  ///< the first date in which the year might also be the first number

    std::string last_date_text_;
    Date date_value_{1970, 1, 2};  ///< for a log with no dates; the 2nd keeps every time zone after the epoch
    std::optional<Time> last_time_of_day_;
    std::optional<std::pair<Date, int>> cached_hour_;
    std::int64_t cached_seconds_ = 0;
};

/// With a decimal point or comma, and perhaps an exponent.
std::optional<Time> read_seconds(std::string_view text, double unit = 1);

}  // namespace rfidwire
