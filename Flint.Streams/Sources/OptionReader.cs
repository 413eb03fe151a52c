using System.Globalization;
using Flint.Sql.Errors;

namespace Flint.Streams.Sources;

/// <summary>Typed access to a table's options. Names ignore case, and a later layer overrides an earlier one.</summary>
internal sealed class OptionReader
{
    private readonly Dictionary<string, string> _values = new(StringComparer.OrdinalIgnoreCase);

    public OptionReader(params IEnumerable<IReadOnlyDictionary<string, string>> layers)
    {
        foreach (var (name, value) in layers.SelectMany(layer => layer))
        {
            _values[name] = value;
        }
    }

    public IReadOnlyDictionary<string, string> All => _values;

    public string? Text(string name) => _values.GetValueOrDefault(name);

    public IEnumerable<KeyValuePair<string, string>> StartingWith(string prefix) =>
        _values.Where(option => option.Key.StartsWith(prefix, StringComparison.OrdinalIgnoreCase));

    public bool Flag(string name, bool absent = false) => Text(name) switch
    {
        null => absent,
        var text when bool.TryParse(text, out var flag) => flag,
        _ => throw Refuse(name, "true or false"),
    };

    public long? Count(string name) => Text(name) switch
    {
        null => null,
        var text when long.TryParse(text, out var count) && count > 0 => count,
        _ => throw Refuse(name, "a whole number above 0"),
    };

    public long? Bytes(string name)
    {
        if (Text(name)?.Trim().ToLowerInvariant().TrimEnd('b') is not { } text)
        {
            return null;
        }

        var power = text.Length == 0 ? 0 : "kmgt".IndexOf(text[^1]) + 1;
        var valid = long.TryParse(power == 0 ? text : text[..^1], out var count);
        return valid && count > 0 && count <= long.MaxValue >> (10 * power)
            ? count << (10 * power)
            : throw Refuse(name, "a size such as 64m or 2g");
    }

    public DateTimeOffset? Time(string name) => Text(name) switch
    {
        null => null,
        var text when DateTimeOffset.TryParse(text, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var time) =>
            time,
        _ => throw Refuse(name, "a time such as 2024-03-01T13:00:00"),
    };

    public FlintException Refuse(string name, string expected) =>
        Invalid($"The option {name} is '{Text(name)}', but must be {expected}.");

    public static FlintException Invalid(string message) => new(ErrorKind.Invalid, "INVALID_OPTION", message);
}
