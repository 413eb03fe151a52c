using System.Text;
using Flint.Sql.Errors;
using Flint.Streams;

namespace Flint.Host.Configuration;

/// <summary>
/// The statement that a configured table or job stands for. Each piece starts a line and remembers where it was written, so that
/// a mistake in the statement can be shown in the user's file.
/// </summary>
internal sealed class ConfiguredSql(Section section)
{
    private readonly StringBuilder _text = new();
    private readonly List<(int FirstLine, Place At, bool Verbatim)> _pieces = [];
    private readonly string? _database = section.Get("database", SettingValues.Name);
    private int _nextLine = 1;

    public string Origin => $"{section.At}: {section.Key}";

    public Declaration ToDeclaration() => new(Origin, _text.ToString()) { Database = _database };

    /// <summary>Adds SQL that was made from the setting at a place, or from the section as a whole.</summary>
    public ConfiguredSql Add(string sql, Place? at = null) => Add(sql, at ?? section.At, verbatim: false);

    /// <summary>Adds the user's own SQL, if the setting is there.</summary>
    public ConfiguredSql AddVerbatim(Setting? setting) =>
        setting is null ? this : Add(setting.Text!.TrimEnd().TrimEnd(';'), setting.ValueAt, verbatim: true);

    public ConfigurationException Explain(SqlException mistake)
    {
        var (firstLine, at, verbatim) = _pieces.FindLast(piece => piece.FirstLine <= Math.Max(mistake.At.Line, 1));
        if (verbatim && at.Position is { } start)
        {
            var linesIn = mistake.At.Line - firstLine;
            var column = linesIn == 0 ? start.Column + mistake.At.Column - 1 : mistake.At.Column;
            at = at with { Position = new TextPosition(start.Line + linesIn, column) };
        }

        return new ConfigurationException(at, $"{section.Key}: {mistake.Reason}");
    }

    private ConfiguredSql Add(string sql, Place at, bool verbatim)
    {
        _pieces.Add((_nextLine, at, verbatim));
        _text.Append(sql).Append('\n');
        _nextLine += sql.Count('\n') + 1;
        return this;
    }
}
