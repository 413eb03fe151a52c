using System.Globalization;
using System.Text;
using Flint.Sql.Runtime;
using FsCheck;
using FsCheck.Xunit;

namespace Flint.Tests.Functions;

[Properties(Replay = "1,3", MaxTest = 500)]
public sealed class ValueTextProperties
{
    [Property]
    public void The_calendar_agrees_with_the_framework(DoNotSize<uint> seed)
    {
        var date = DateOnly.FromDayNumber((int)(seed.Item % DateOnly.MaxValue.DayNumber));
        var days = date.DayNumber - new DateOnly(1970, 1, 1).DayNumber;

        Assert.Equal(days, Civil.ToDays(date.Year, date.Month, date.Day));
        Assert.Equal((date.Year, date.Month, date.Day), Civil.FromDays(days));
    }

    [Property]
    public void A_printed_timestamp_reads_back(DoNotSize<long> seed)
    {
        var micros = seed.Item % Civil.MostMicros / (seed.Item % 2 == 0 ? 1 : 1000);

        Assert.True(TimeText.TryParseTimestamp(Utf8(TimeText.FormatTimestamp(micros)), out var read));
        Assert.Equal(micros, read);
    }

    // A leading space keeps text off the fast path.
    [Property(MaxTest = 5000)]
    public void The_fast_path_for_timestamps_agrees_with_the_general_one(DoNotSize<uint> place, DoNotSize<uint> symbol)
    {
        const string Symbols = "0123456789-:T .Z+/";
        var text = "2024-02-29T19:59:30.25+01:00".ToCharArray();
        text[place.Item % text.Length] = Symbols[(int)(symbol.Item % Symbols.Length)];

        var fast = TimeText.TryParseTimestamp(Utf8(new(text)), out var first);
        var general = TimeText.TryParseTimestamp(Utf8($" {new string(text)}"), out var second);

        Assert.Equal(general ? second : null, fast ? first : (long?)null);
    }

    [Property]
    public void A_pattern_reads_what_it_prints(DoNotSize<int> seconds, byte choice)
    {
        string[] patterns = ["dd/MMM/yyyy:HH:mm:ss Z", "yyyyMMddHHmmssXXX", "E MMMM d, y h:m:s a O", "yyyy-DDD'T'kk:mm:ss xx"];
        var pattern = DatePattern.Compile(patterns[choice % patterns.Length]);
        var micros = (uint)seconds.Item * TimeSpan.MicrosecondsPerSecond;

        Assert.True(pattern.TryParse(Utf8(pattern.Format(micros, Zones.Find("America/St_Johns"))), null, out var read));
        Assert.Equal(micros, read);
    }

    [Property]
    public void Integers_are_read_exactly_within_their_range(DoNotSize<long> number, sbyte factor)
    {
        var wide = (Int128)number.Item * (factor % 3);

        var parsed = NumberText.TryParseInteger(Utf8($" {wide}.9"), out var value);

        Assert.Equal(Integers.Fits(wide, 64) ? (long)wide : null, parsed ? value : (long?)null);
    }

    [Property]
    public void Decimals_round_as_the_framework_does(DoNotSize<int> digits, byte exponent)
    {
        var text = $"{digits.Item}e-{exponent % 12}";
        var expected = Math.Round(decimal.Parse(text, NumberStyles.Float), 3, MidpointRounding.AwayFromZero);

        var parsed = NumberText.TryParseDecimal(Utf8(text), 9, 3, out var unscaled);

        Assert.Equal(Math.Abs(expected) < 1_000_000 ? expected : null, parsed ? (decimal)unscaled / 1000 : (decimal?)null);
    }

    [Property]
    public void A_printed_double_reads_back(DoNotSize<long> bits)
    {
        var number = BitConverter.Int64BitsToDouble(bits.Item);

        Assert.True(NumberText.TryParseDouble(Utf8(NumberFormat.Of(number)), out var read));
        Assert.Equal(number, read);
    }

    [Theory]
    [InlineData("2024-03-01T10:20:30.123Z")]
    [InlineData("2024-03-01 10:20:30+05:30")]
    [InlineData(" 2024-3-1")]
    [InlineData("12.5e3")]
    public void Reading_allocates_nothing(string text)
    {
        var utf8 = Utf8(text);
        var least = long.MaxValue;
        for (var attempt = 0; attempt < 5; attempt++)
        {
            var before = GC.GetAllocatedBytesForCurrentThread();
            _ = TimeText.TryParseTimestamp(utf8, out _) | TimeText.TryParseDate(utf8, out _)
                | NumberText.TryParseInteger(utf8, out _) | NumberText.TryParseDouble(utf8, out _)
                | NumberText.TryParseDecimal(utf8, 10, 2, out _) | NumberText.TryParseBoolean(utf8, out _);
            least = Math.Min(least, GC.GetAllocatedBytesForCurrentThread() - before);
        }

        Assert.Equal(0, least);
    }

    private static byte[] Utf8(string text) => Encoding.UTF8.GetBytes(text);
}
