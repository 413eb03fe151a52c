using System.Text;
using Flint.Sql.Errors;

namespace Flint.Host.Configuration;

/// <summary>
/// Builds a statement whose pieces stand at the line and column where the user wrote them, so that the position in an error
/// points into the user's file.
/// </summary>
internal sealed class PlacedSql
{
    private readonly StringBuilder _text = new();
    private int _line = 1;
    private int _column = 1;

    public PlacedSql Append(string sql)
    {
        _text.Append(sql);
        _line += sql.Count('\n');
        _column = sql.Contains('\n') ? sql.Length - sql.LastIndexOf('\n') : _column + sql.Length;
        return this;
    }

    /// <summary>A position that has already been passed cannot be kept.</summary>
    public PlacedSql AppendAt(TextPosition? position, string sql)
    {
        if (position is { } at && at.Line >= _line)
        {
            Append(new string('\n', at.Line - _line));
            Append(new string(' ', Math.Max(0, at.Column - _column)));
        }

        return Append(sql);
    }

    /// <summary>Puts generated words on the line before a position, where they cannot push what follows aside.</summary>
    public PlacedSql AppendBefore(TextPosition? position, string sql) =>
        AppendAt(position is { } at ? new TextPosition(at.Line - 1, 1) : null, sql);

    /// <summary>Appends the user's own SQL, and ends any comment on its last line.</summary>
    public PlacedSql AppendFragment(TextPosition? position, string sql) =>
        AppendAt(position, sql.TrimEnd().TrimEnd(';')).Append(sql.Contains("--") ? "\n" : " ");

    public override string ToString() => _text.ToString();
}
