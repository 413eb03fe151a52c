using Flint.Sql.Types;

namespace Flint.Sql.Parsing;

/// <summary>Writes names, strings and types so that <see cref="SqlParser"/> reads them back unchanged.</summary>
internal static class SqlText
{
    /// <summary>The name, in back quotes if it needs them.</summary>
    public static string Identifier(string name)
    {
        var isPlain = name.Length > 0
            && !char.IsAsciiDigit(name[0])
            && name.All(c => char.IsAsciiLetterOrDigit(c) || c == '_')
            && !Keywords.NeedsQuotes(name);
        return isPlain ? name : $"`{name.Replace("`", "``")}`";
    }

    public static string Name(IEnumerable<string> parts) => string.Join('.', parts.Select(Identifier));

    public static string Literal(string text) => $"'{text.Replace(@"\", @"\\").Replace("'", @"\'")}'";

    public static string Type(SqlType type) => type switch
    {
        ArrayType array => $"array<{Type(array.Element)}>",
        MapType map => $"map<{Type(map.Key)},{Type(map.Value)}>",
        StructType row =>
            $"struct<{string.Join(',', row.Fields.Select(field => $"{Identifier(field.Name)}:{Type(field.Type)}"))}>",
        _ => type.ToString(),
    };
}
