using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace Flint.Host.Configuration;

/// <summary>
/// Reads a setting's value as one type, or says what was expected. Values that may be secret are never repeated.
/// </summary>
internal static partial class SettingValues
{
    // Longer than any sensible time-out, and within what every timer accepts.
    private static readonly TimeSpan LongestTimeout = TimeSpan.FromDays(24);

    public static string Text(Setting setting) => setting.Text ?? throw setting.Wrong("must be one value, not a list.");

    public static string Name(Setting setting) =>
        string.IsNullOrWhiteSpace(Text(setting))
            ? throw setting.Wrong("is empty. Give it a value, or remove it.")
            : Text(setting);

    public static string Location(Setting setting) => Locate(setting, Name(setting));

    public static IReadOnlyList<string> Locations(Setting setting) => [.. List(setting).Select(path => Locate(setting, path))];

    /// <summary>Also from one text, as <c>--set</c> gives: a JSON array, or items between commas.</summary>
    public static IReadOnlyList<string> List(Setting setting)
    {
        if (setting.Items is { } items)
        {
            return items;
        }

        var text = Text(setting).Trim();
        try
        {
            return text is ['[', .., ']']
                ? [.. JsonElement.Parse(text).EnumerateArray().Select(item => item.ToString())]
                : Split(text);
        }
        catch (JsonException)
        {
            return Split(text[1..^1]);
        }

        static string[] Split(string list) =>
            list.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
    }

    public static bool Switch(Setting setting) => Text(setting).ToLowerInvariant() switch
    {
        "true" or "yes" or "on" => true,
        "false" or "no" or "off" => false,
        _ => throw setting.Wrong($"must be true or false, not '{setting.Text}'."),
    };

    public static Func<Setting, string> OneOf(params string[] choices) => setting =>
        choices.FirstOrDefault(choice => choice.Equals(Text(setting), StringComparison.OrdinalIgnoreCase))
        ?? throw setting.Wrong($"must be one of {string.Join(", ", choices)}, not '{setting.Text}'.");

    public static Func<Setting, int> Whole(int least, int most = int.MaxValue) => setting =>
        int.TryParse(Text(setting), CultureInfo.InvariantCulture, out var number) && number >= least && number <= most
            ? number
            : throw setting.Wrong(most == int.MaxValue
                ? $"must be a whole number of at least {least}, not '{setting.Text}'."
                : $"must be a whole number from {least} to {most}, not '{setting.Text}'.");

    public static double Fraction(Setting setting) =>
        double.TryParse(Text(setting), CultureInfo.InvariantCulture, out var number) && number is > 0 and < 1
            ? number
            : throw setting.Wrong($"must be between 0 and 1, not '{setting.Text}'.");

    public static Uri Url(Setting setting) =>
        Uri.TryCreate(Text(setting), UriKind.Absolute, out var url) && url.Scheme is "http" or "https" && url.Query.Length == 0
            ? url
            : throw setting.Wrong("must be an address that begins with http:// or https://, such as \"https://search:9200\".");

    /// <summary>As in HOCON, a number without a unit is milliseconds.</summary>
    public static TimeSpan Duration(Setting setting)
    {
        var (number, unit) = Quantity(setting);
        double? milliseconds = number * unit switch
        {
            "" or "ms" or "milli" or "millis" or "millisecond" or "milliseconds" => 1,
            "s" or "second" or "seconds" => 1000,
            "m" or "minute" or "minutes" => 60_000,
            "h" or "hour" or "hours" => 3_600_000,
            "d" or "day" or "days" => 86_400_000,
            _ => null,
        };
        return milliseconds <= TimeSpan.FromDays(36_500).TotalMilliseconds
            ? TimeSpan.FromMilliseconds(milliseconds.Value)
            : throw setting.Wrong($"must be a duration such as 500ms, 30s or 5 minutes, not '{setting.Text}'.");
    }

    /// <summary>A duration that a timer waits for.</summary>
    public static TimeSpan Period(Setting setting) =>
        Duration(setting) is var period && period.TotalMilliseconds >= 1 && period <= LongestTimeout
        ? period
        : throw setting.Wrong($"must be from 1ms to {LongestTimeout.Days} days, not '{setting.Text}'.");

    /// <summary>Every unit is a power of 1024, as in Flint.</summary>
    public static Func<Setting, long> Size(long least, long most = long.MaxValue) => setting =>
    {
        var (number, unit) = Quantity(setting);
        double? bytes = number * unit switch
        {
            "" or "b" or "byte" or "bytes" => 1,
            "k" or "kb" or "kib" => 1L << 10,
            "m" or "mb" or "mib" => 1L << 20,
            "g" or "gb" or "gib" => 1L << 30,
            "t" or "tb" or "tib" => 1L << 40,
            _ => null,
        };
        return bytes switch
        {
            null => throw setting.Wrong($"must be a size such as 512kb, 4mb or 2gb, not '{setting.Text}'."),
            _ when bytes < least => throw setting.Wrong($"must be at least {least} bytes, not '{setting.Text}'."),
            _ when bytes > most => throw setting.Wrong($"must be at most {most} bytes, not '{setting.Text}'."),
            _ => (long)bytes,
        };
    };

    private static string Locate(Setting setting, string path) => string.IsNullOrWhiteSpace(path) || path.Contains('\0')
        ? throw setting.Wrong("holds something that is not a path.")
        : setting.ValueAt.Resolve(path);

    private static (double? Number, string Unit) Quantity(Setting setting) =>
        QuantityPattern().Match(Text(setting)) is { Success: true } match
            ? (double.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture), match.Groups[2].Value.ToLowerInvariant())
            : (null, "");

    [GeneratedRegex(@"^\s*([0-9]+(?:\.[0-9]+)?)\s*([A-Za-z]*)\s*$")]
    private static partial Regex QuantityPattern();
}
