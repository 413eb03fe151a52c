using System.Globalization;
using System.Text.RegularExpressions;
using Flint.Sql.Errors;

namespace Flint.OpenSearch.Tables.Options;

/// <summary>
/// The options of a table or a catalog, in layers of which the last wins. Keys ignore case and have lost their prefixes.
/// </summary>
internal sealed partial class TableOptions
{
    public static readonly TableOptions None = new([], below: null, isConfigured: true);

    private readonly Dictionary<string, string> _values;
    private readonly TableOptions? _below;

    private TableOptions(Dictionary<string, string> values, TableOptions? below, bool isConfigured) =>
        (_values, _below, IsConfigured) = (values, below, isConfigured);

    /// <summary>Whether the top layer is the operator's. Otherwise a statement gave it.</summary>
    public bool IsConfigured { get; }

    /// <summary>Whether the top layer came from a caller of the API, who has no claim on the service's credentials.</summary>
    public bool IsRemote { get; private init; }

    /// <summary>Each layer by itself, the lowest first.</summary>
    public IEnumerable<TableOptions> Layers =>
        (_below?.Layers ?? []).Append(new TableOptions(_values, null, IsConfigured) { IsRemote = IsRemote });

    public IEnumerable<string> Keys => _values.Keys.Union(_below?.Keys ?? [], StringComparer.OrdinalIgnoreCase);

    /// <summary>Adds a layer. In it, a key with a prefix wins over the same key without.</summary>
    public TableOptions With(IEnumerable<KeyValuePair<string, string>> written, bool isConfigured = false, bool isRemote = false)
    {
        var values = new Dictionary<string, string>(StringComparer.OrdinalIgnoreCase);
        foreach (var (key, value) in written.OrderBy(option => option.Key.Length))
        {
            values[OptionKeys.Plain(key)] = value;
        }

        return new TableOptions(values, this, isConfigured) { IsRemote = isRemote };
    }

    /// <summary>The value under any of the names that one option has.</summary>
    public string? Text(params string[] names) => Find(names)?.Value;

    public bool? Flag(params string[] names) => Text(names)?.Trim().ToLowerInvariant() switch
    {
        null => null,
        "true" or "yes" or "on" => true,
        "false" or "no" or "off" => false,
        _ => throw Refuse("true or false", names),
    };

    public int? Whole(int least, params string[] names) => Text(names) switch
    {
        null => null,
        var text when int.TryParse(text, CultureInfo.InvariantCulture, out var number) && number >= least => number,
        _ => throw Refuse(least == int.MinValue ? "a whole number" : $"a whole number of at least {least}", names),
    };

    /// <summary>The items between commas, without blanks and repeats.</summary>
    public IReadOnlyList<string> List(params string[] names) =>
        [.. (Text(names) ?? "").Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries).Distinct()];

    /// <summary>A number without a unit is milliseconds.</summary>
    public TimeSpan? Duration(params string[] names)
    {
        if (Text(names) is not { } text)
        {
            return null;
        }

        var match = DurationPattern().Match(text);
        var unit = match.Groups[2].Value switch { "s" => 1000, "m" => 60_000, "h" => 3_600_000, _ => 1 };
        return match.Success && long.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture) * unit is > 0 and <= 86_400_000
            and var milliseconds
            ? TimeSpan.FromMilliseconds(milliseconds)
            : throw Refuse("a duration of up to a day, such as 500ms, 30s or 5m", names);
    }

    /// <summary>As <see cref="Duration"/>, but 0 is allowed.</summary>
    public TimeSpan? Pause(params string[] names) =>
        Text(names)?.Trim() is "0" or "0ms" or "0s" ? TimeSpan.Zero : Duration(names);

    /// <summary>Every unit is a power of 1024.</summary>
    public int? Bytes(params string[] names)
    {
        if (Text(names)?.Trim().ToLowerInvariant().TrimEnd('b') is not { } text)
        {
            return null;
        }

        var shift = text switch { [.., 'k'] => 10, [.., 'm'] => 20, [.., 'g'] => 30, _ => 0 };
        return int.TryParse(shift == 0 ? text : text[..^1], CultureInfo.InvariantCulture, out var count)
            && count > 0 && (long)count << shift <= 1 << 30
            ? count << shift
            : throw Refuse("a size of up to 1gb, such as 512kb or 4mb", names);
    }

    public FlintException Refuse(string expected, params string[] names)
    {
        var (key, value) = Find(names) ?? (names[0], "");
        return Invalid($"The option {key} must be {expected}{(OptionKeys.IsSecret(key, value) ? "" : $", not '{value}'")}.");
    }

    public static FlintException Invalid(string message) => new(ErrorKind.Invalid, "INVALID_OPTION", message);

    private (string Key, string Value)? Find(string[] names) =>
        Array.Find(names, _values.ContainsKey) is { } name ? (name, _values[name]) : _below?.Find(names);

    [GeneratedRegex(@"^\s*([0-9]{1,9})\s*(ms|s|m|h|)\s*$")]
    private static partial Regex DurationPattern();
}
