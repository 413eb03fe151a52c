using Flint.Sql.Errors;
using Flint.Sql.Types;

namespace Flint.Sql.Parsing;

internal static class TypeParser
{
    public static SqlType Parse(TokenReader tokens) => tokens.Nested(() =>
    {
        var first = tokens.Current;
        return tokens.Name("a type").ToUpperInvariant() switch
        {
            "BOOLEAN" => SqlType.Boolean,
            "TINYINT" or "BYTE" => SqlType.TinyInt,
            "SMALLINT" or "SHORT" => SqlType.SmallInt,
            "INT" or "INTEGER" => SqlType.Int,
            "BIGINT" or "LONG" => SqlType.BigInt,
            "FLOAT" or "REAL" => SqlType.Float,
            "DOUBLE" => SqlType.Double,
            "STRING" => SqlType.String,
            "BINARY" => SqlType.Binary,
            "DATE" => SqlType.Date,
            "TIMESTAMP" or "TIMESTAMP_LTZ" or "TIMESTAMP_NTZ" => SqlType.Timestamp,
            "VOID" => SqlType.Void,
            "DECIMAL" or "DEC" or "NUMERIC" => Decimal(tokens, first.At),
            "VARCHAR" or "CHAR" or "CHARACTER" => SizedText(tokens),
            "ARRAY" => InAngles(tokens, () => new ArrayType(Parse(tokens))),
            "MAP" => InAngles(tokens, () => Map(tokens)),
            "STRUCT" => InAngles(tokens, () => new StructType(Columns(tokens))),
            _ => throw new SqlException("UNSUPPORTED_DATATYPE", first.At,
                $"There is no type '{first.Text}'. Use BOOLEAN, TINYINT, SMALLINT, INT, BIGINT, FLOAT, DOUBLE, DECIMAL, " +
                "STRING, BINARY, DATE, TIMESTAMP, ARRAY, MAP or STRUCT."),
        };
    });

    /// <summary>A column's type, or an interval type, which only expressions can have.</summary>
    public static SqlType CastTarget(TokenReader tokens)
    {
        if (!tokens.Accept("INTERVAL"))
        {
            return Parse(tokens);
        }

        var first = Field(IntervalField.Year, IntervalField.Second);
        var finest = first <= IntervalField.Month ? IntervalField.Month : IntervalField.Second;
        return IntervalType.Of(first, first < finest && tokens.Accept("TO") ? Field(first + 1, finest) : first);

        IntervalField Field(IntervalField from, IntervalField to)
        {
            var choices = Enum.GetNames<IntervalField>()[(int)from..((int)to + 1)];
            return tokens.Current.IsAny(choices)
                ? Enum.Parse<IntervalField>(tokens.Next().Text, ignoreCase: true)
                : throw tokens.Unexpected(string.Join(" or ", choices).ToUpperInvariant());
        }
    }

    public static IReadOnlyList<Column> Columns(TokenReader tokens)
    {
        var names = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        return tokens.List(() =>
        {
            var at = tokens.Current.At;
            var column = Column(tokens);
            return names.Add(column.Name) ? column : throw DeclaredTwice(column.Name, at);
        });
    }

    public static Column Column(TokenReader tokens)
    {
        var name = tokens.Name("a column name");
        tokens.Accept(":");
        var declaredAs = tokens.Current.IsAny("VARCHAR", "CHAR", "CHARACTER")
            ? $"{(tokens.Current.Is("VARCHAR") ? "varchar" : "char")}({tokens.Peek(2).Text})"
            : null;
        var type = Parse(tokens);
        tokens.Accept("NOT", "NULL");
        if (tokens.Accept("COMMENT"))
        {
            tokens.String();
        }

        return new Column(name, type) { DeclaredAs = declaredAs };
    }

    public static SqlException DeclaredTwice(string name, TextPosition at) =>
        new("COLUMN_ALREADY_EXISTS", at, $"The column '{name}' is declared twice (names ignore case). Rename or remove one.");

    private static SqlType InAngles(TokenReader tokens, Func<SqlType> content)
    {
        tokens.Expect("<");
        var type = content();
        tokens.Expect(">");
        return type;
    }

    private static MapType Map(TokenReader tokens)
    {
        var key = Parse(tokens);
        tokens.Expect(",");
        return new MapType(key, Parse(tokens));
    }

    private static SqlType SizedText(TokenReader tokens)
    {
        tokens.Parenthesized(() => tokens.Integer("a length"));
        return SqlType.String;
    }

    private static DecimalType Decimal(TokenReader tokens, TextPosition at)
    {
        var type = tokens.Current.Is("(")
            ? tokens.Parenthesized(() =>
                new DecimalType(tokens.Integer("a precision"), tokens.Accept(",") ? tokens.Integer("a scale") : 0))
            : new DecimalType(10, 0);
        return type.Precision is >= 1 and <= DecimalType.MaxPrecision && type.Scale <= type.Precision
            ? type
            : throw new SqlException("INVALID_DECIMAL_TYPE", at,
                $"There is no type {type}. The precision goes from 1 to {DecimalType.MaxPrecision}, and the scale up to the " +
                "precision.");
    }
}
