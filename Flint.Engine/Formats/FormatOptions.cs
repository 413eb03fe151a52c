using Flint.Sql.Errors;

namespace Flint.Engine.Formats;

/// <summary>A table's options, whose names ignore case. Those that no format asks for belong to the table's source.</summary>
internal sealed class FormatOptions
{
    public static readonly FormatOptions None = new(new Dictionary<string, string>());

    private readonly Dictionary<string, string> _values = new(StringComparer.OrdinalIgnoreCase);

    public FormatOptions(IReadOnlyDictionary<string, string> options)
    {
        foreach (var (name, value) in options)
        {
            _values[name] = value;
        }
    }

    public static FlintException Invalid(string name, string? value, string expected) =>
        new(ErrorKind.Invalid, "INVALID_OPTION", $"The option {name} cannot be '{value}'. Give {expected}.");

    public string? Text(string name) => _values.GetValueOrDefault(name);

    public bool? Flag(string name) => Text(name) switch
    {
        null => null,
        var text => bool.TryParse(text, out var flag) ? flag : throw Invalid(name, text, "true or false"),
    };

    public long? Number(string name, long least, long most) => Text(name) switch
    {
        null => null,
        var text when long.TryParse(text, out var number) && number >= least && number <= most => number,
        var text => throw Invalid(name, text, $"a whole number from {least} to {most}"),
    };

    /// <summary>One ASCII character, or null if the option is empty.</summary>
    public byte? Character(string name, byte? byDefault) => Text(name) switch
    {
        null => byDefault,
        "" or "\0" => null,
        [var only and <= '~' and not ('\r' or '\n')] => (byte)only,
        var text => throw Invalid(name, text, "one ASCII character, or '' for none"),
    };
}
