using Flint.Sql.Casts;
using Flint.Sql.Expressions;
using Flint.Sql.Runtime;
using Flint.Sql.Types;
using static Flint.Sql.Functions.FunctionDefinition;

namespace Flint.Sql.Functions;

internal static class TimeFunctions
{
    private static readonly SqlType Date = SqlType.Date;
    private static readonly SqlType Time = SqlType.Timestamp;
    private static readonly SqlType Text = SqlType.String;
    private static readonly SqlType Int = SqlType.Int;

    public static readonly FunctionDefinition[] All =
    [
        new("current_timestamp|now()", "When the query, or the job's batch, began.", Now),
        new("current_date|curdate()", "Today, in UTC.", call => Cast.Implicit(Now(call), Date))
        {
            Display = _ => "current_date()",
        },
        new("current_timezone()", "`UTC`.", _ => Literal.Of("UTC")),
        new("to_timestamp|try_to_timestamp|to_timestamp_ltz(value[, pattern])", "Reads a timestamp; NULL if it does not match.",
            ToTimestamp),
        new("to_date(value[, pattern])", "Reads a date; NULL if it does not match.",
            call => Cast.Implicit(call.Count == 1 ? call.As(0, call[0].Type.IsTime ? Date : Text) : ToTimestamp(call), Date)),
        new("unix_timestamp([value, pattern = 'yyyy-MM-dd HH:mm:ss'])", "Seconds since 1970, of a value or of now.",
            UnixTimestamp)
        {
            Display = call => call.Count == 0
                ? "unix_timestamp(current_timestamp(), yyyy-MM-dd HH:mm:ss)"
                : $"unix_timestamp({call[0]}, {call[1]})",
        },
        new("to_unix_timestamp(value[, pattern = 'yyyy-MM-dd HH:mm:ss'])", "Seconds since 1970.", UnixTimestamp),
        new("date_format(time, pattern)", "Prints a time.", call => Format(call, call.As(0, Time))),
        new("from_unixtime(seconds[, pattern = 'yyyy-MM-dd HH:mm:ss'])", "Prints seconds since 1970.",
            call => Format(call, Cast.Implicit(call.As(0, SqlType.BigInt), Time))),
        new("timestamp_seconds(seconds)", "The time that many seconds after 1970.", call =>
            call[0].Type is { IsNumeric: true, IsIntegral: false } ? Cast.Implicit(call[0], Time) : FromCount(call, 1_000_000)),
        new("timestamp_millis(milliseconds)", "The time that many milliseconds after 1970.", call => FromCount(call, 1000)),
        new("timestamp_micros(microseconds)", "The time that many microseconds after 1970.", call => FromCount(call, 1)),
        new("unix_seconds(timestamp)", "Whole seconds since 1970.", call => ToCount(call, 1_000_000)),
        new("unix_millis(timestamp)", "Whole milliseconds since 1970.", call => ToCount(call, 1000)),
        new("unix_micros(timestamp)", "Microseconds since 1970.", call => ToCount(call, 1)),
        new("unix_date(date)", "Days since 1970.", call => KernelCall.Of(Int, CastKernels.Same, call.Exactly(0, Date))),
        new("date_from_unix_date(days)", "The date that many days after 1970.", Computed(Date, CastKernels.Same, Int)),
        new("year|quarter|month|day|dayofmonth|dayofyear|weekofyear(date)", "A field of a date. Weeks are ISO weeks.",
            call => TimeFields.Named(call, call.Name, 0)),
        new("dayofweek(date)", "From Sunday, 1, to Saturday, 7.", call => TimeFields.Named(call, call.Name, 0)),
        new("weekday(date)", "From Monday, 0, to Sunday, 6.", call => TimeFields.Named(call, call.Name, 0)),
        new("hour|minute|second(time)", "A field of a time.", call => TimeFields.Named(call, call.Name, 0)),
        new("extract|date_part|datepart(field, source)", "A field of a time or an interval: `extract(YEAR FROM time)`.",
            TimeFields.Extract)
        {
            Display = call =>
                call.Name == "extract" ? $"extract({call[0]} FROM {call[1]})" : $"{call.Name}({call[0]}, {call[1]})",
        },
        new("date_trunc(unit, time)", "The start of the year, quarter, month, week, day, hour, minute, second…",
            call => Truncate(Time, TimeKernels.TimeUnit, call.As(0, Text), call.As(1, Time))),
        new("trunc(date, unit)", "The first day of the year, quarter, month or week.",
            call => Truncate(Date, TimeKernels.DateUnit, call.As(1, Text), call.As(0, Date))),
        new("date_add|dateadd(date, days[, time])", "Adds days. With three arguments, the same as `timestampadd`.",
            call => call.Count == 3 ? AddUnits(call) : AddDays(call, "+")),
        new("date_sub(date, days)", "Subtracts days.", call => AddDays(call, "-")),
        new("datediff|date_diff(end, start[, time])", "Days between dates. With three arguments, the same as `timestampdiff`.",
            call => call.Count == 3 ? UnitsBetween(call) : KernelCall.Of(Int, ArithmeticKernels.Subtract, call.As(Date))),
        new("timestampadd(unit, count, time)", "Adds years, quarters, months, weeks, days, hours, minutes, seconds…", AddUnits),
        new("timestampdiff(unit, start, end)", "The complete units between two times.", UnitsBetween),
        new("add_months(date, months)", "Adds months, stopping at the month's end.",
            Native(Date, "CAST({0} + to_months({1}) AS DATE)", Date, Int)),
        new("months_between(end, start[, rounded = true])", "Months between, where a part of one counts 31 days.",
            Computed(SqlType.Double, TimeKernels.MonthsBetween, Time, Time, SqlType.Boolean)),
        new("last_day(date)", "The last day of its month.", Native(Date, "last_day({0})", Date)),
        new("next_day(date, weekday)", "The first later date on a weekday such as `'Mon'`.",
            Computed(Date, TimeKernels.NextDay, Date, Text)),
        new("from_utc_timestamp(time, zone)", "What clocks in the zone show at that time.",
            call => InZone(call, TimeKernels.FromUtc)),
        new("to_utc_timestamp(time, zone)", "The time at which clocks in the zone show that.",
            call => InZone(call, TimeKernels.ToUtc)),
        new("make_date(year, month, day)", "A date; NULL if there is none such.", Computed(Date, TimeKernels.MakeDate, Int)),
        new("make_timestamp(year, month, day, hour, minute, second[, zone])", "A timestamp; NULL if there is none such.",
            call => KernelCall.Of(
                Time,
                TimeKernels.MakeTimestamp,
                call.Checking(6, TimeKernels.ZoneNamed).As(Int, Int, Int, Int, Int, new DecimalType(16, 6), Text))),
        new("make_dt_interval([days = 0, hours = 0, minutes = 0, seconds = 0])", "An interval of days and shorter units.",
            Computed(DayTimeIntervalType.Full, TimeKernels.MakeDayTime, Int, Int, Int, new DecimalType(18, 6))),
        new("make_ym_interval([years = 0, months = 0])", "An interval of years and months.",
            Computed(YearMonthIntervalType.Full, TimeKernels.MakeYearMonth, Int)),
        new("make_interval([years = 0, months = 0, weeks = 0, days = 0, hours = 0, minutes = 0, seconds = 0])",
            "An interval. Either the first two, or all the others, must be a written 0.", MakeInterval),
    ];

    private static Literal Now(FunctionCall call) => Literals.FromClock(call.Now);

    private static Expr ToTimestamp(FunctionCall call) => call.Count == 1 || call[0].Type.IsTime
        ? Cast.Explicit(call[0], Time, call.At)
        : KernelCall.Of(Time, TimeKernels.Parse, call.Checking(1, DatePattern.CompileForParsing).As(Text));

    private static Expr UnixTimestamp(FunctionCall call) => KernelCall.Of(
        SqlType.BigInt,
        ArithmeticKernels.Quotient,
        call.Count == 0 ? Now(call) : ToTimestamp(call),
        Literal.Of(TimeSpan.MicrosecondsPerSecond));

    private static Expr Format(FunctionCall call, Expr time) =>
        KernelCall.Of(Text, TimeKernels.Format, time, call.Checking(1, DatePattern.Compile).As(1, Text));

    private static Expr FromCount(FunctionCall call, long microsEach) =>
        KernelCall.Of(Time, ArithmeticKernels.MultiplyExactly, call.Integer(0), Literal.Of(microsEach));

    private static Expr ToCount(FunctionCall call, long microsEach) =>
        KernelCall.Of(SqlType.BigInt, ArithmeticKernels.FloorQuotient, call.Exactly(0, Time), Literal.Of(microsEach));

    private static Call Truncate(SqlType type, Action<KernelRow> engineUnit, Expr unit, Expr value) =>
        new(type, $"CAST(date_trunc({{0}}, {{1}}) AS {EngineTypes.NameOf(type)})", KernelCall.Of(Text, engineUnit, unit), value);

    private static Expr AddDays(FunctionCall call, string symbol) =>
        TimeArithmetic.CountsDays(call[1].Type) || (call[1] is Literal { Value: string } && call.Constant(1, Int) is not null)
            ? TimeArithmetic.AddDays(symbol, call.As(0, Date), call.As(1, Int))
            : throw call.Needs(1, "an int count of days");

    private static Expr AddUnits(FunctionCall call)
    {
        var unit = UnitOf(call);
        var length = KernelCall.Of(unit.Type, ArithmeticKernels.MultiplyExactly, call.As(1, Int), unit);
        return call.Apply("+", call.As(2, Time), length);
    }

    private static Expr UnitsBetween(FunctionCall call)
    {
        var unit = UnitOf(call);
        Action<KernelRow> kernel = unit.Type is YearMonthIntervalType
            ? TimeKernels.WholeMonthsBetween
            : TimeKernels.LengthsBetween;
        return KernelCall.Of(SqlType.BigInt, kernel, call.As(1, Time), call.As(2, Time), unit);
    }

    /// <summary>One of the unit that the first argument names, as an interval.</summary>
    private static Literal UnitOf(FunctionCall call) => ((call[0] as Literal)?.Value as string)?.ToUpperInvariant() switch
    {
        "YEAR" => new(YearMonthIntervalType.Full, 12L),
        "QUARTER" => new(YearMonthIntervalType.Full, 3L),
        "MONTH" => new(YearMonthIntervalType.Full, 1L),
        "WEEK" => new(DayTimeIntervalType.Full, 7 * TimeSpan.MicrosecondsPerDay),
        "DAY" or "DAYOFYEAR" => new(DayTimeIntervalType.Full, TimeSpan.MicrosecondsPerDay),
        "HOUR" => new(DayTimeIntervalType.Full, TimeSpan.MicrosecondsPerHour),
        "MINUTE" => new(DayTimeIntervalType.Full, TimeSpan.MicrosecondsPerMinute),
        "SECOND" => new(DayTimeIntervalType.Full, TimeSpan.MicrosecondsPerSecond),
        "MILLISECOND" => new(DayTimeIntervalType.Full, TimeSpan.MicrosecondsPerMillisecond),
        "MICROSECOND" => new(DayTimeIntervalType.Full, 1L),
        _ => throw call.Invalid(
            $"{call[0]} is not a unit. Use YEAR, QUARTER, MONTH, WEEK, DAY, HOUR, MINUTE, SECOND, MILLISECOND or MICROSECOND."),
    };

    private static Expr InZone(FunctionCall call, Action<KernelRow> kernel) =>
        KernelCall.Of(Time, kernel, call.Checking(1, TimeKernels.ZoneNamed).As(Time, Text));

    private static Expr MakeInterval(FunctionCall call)
    {
        bool AreZero(Range range) => call.Arguments.Take(range).All(count => count is Literal { Value: 0L });
        if (AreZero(2..))
        {
            return call.Invoke("make_ym_interval", call[0], call[1]);
        }

        var days = call.Apply("+", call.Apply("*", call.As(2, Int), Literal.Of(7)), call.As(3, Int));
        var interval = AreZero(..2)
            ? call.Invoke("make_dt_interval", [days, .. call.Arguments.Skip(4)])
            : throw call.Invalid("one interval cannot mix months with days. Add make_ym_interval and make_dt_interval in turn.");
        return AreZero(4..) ? Cast.Implicit(interval, IntervalType.Of(IntervalField.Day, IntervalField.Day)) : interval;
    }
}
