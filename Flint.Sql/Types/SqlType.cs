namespace Flint.Sql.Types;

/// <summary>A column's type. <see cref="object.ToString"/> gives the name that Spark prints.</summary>
public abstract record SqlType
{
    public static readonly SqlType Void = new SimpleType("void");
    public static readonly SqlType Boolean = new SimpleType("boolean");
    public static readonly SqlType TinyInt = new SimpleType("tinyint");
    public static readonly SqlType SmallInt = new SimpleType("smallint");
    public static readonly SqlType Int = new SimpleType("int");
    public static readonly SqlType BigInt = new SimpleType("bigint");
    public static readonly SqlType Float = new SimpleType("float");
    public static readonly SqlType Double = new SimpleType("double");
    public static readonly SqlType String = new SimpleType("string");
    public static readonly SqlType Binary = new SimpleType("binary");
    public static readonly SqlType Date = new SimpleType("date");
    public static readonly SqlType Timestamp = new SimpleType("timestamp");

    private protected SqlType()
    {
    }

    internal bool IsIntegral => this == TinyInt || this == SmallInt || this == Int || this == BigInt;

    internal bool IsFloating => this == Float || this == Double;

    internal bool IsNumeric => IsIntegral || IsFloating || this is DecimalType;

    internal bool IsTime => this == Date || this == Timestamp;

    internal bool IsInterval => this is IntervalType;

    internal bool IsNested => this is ArrayType or MapType or StructType;
}

internal sealed record SimpleType(string Name) : SqlType
{
    public override string ToString() => Name;
}

public sealed record DecimalType(int Precision, int Scale) : SqlType
{
    public const int MaxPrecision = 38;

    public override string ToString() => $"decimal({Precision},{Scale})";
}

public sealed record ArrayType(SqlType Element) : SqlType
{
    public override string ToString() => $"array<{Element}>";
}

public sealed record MapType(SqlType Key, SqlType Value) : SqlType
{
    public override string ToString() => $"map<{Key},{Value}>";
}

public sealed record StructType(IReadOnlyList<Column> Fields) : SqlType
{
    public bool Equals(StructType? other) => other is not null && Fields.SequenceEqual(other.Fields);

    public override int GetHashCode() => Fields.Aggregate(0, HashCode.Combine);

    public override string ToString() => $"struct<{string.Join(',', Fields.Select(field => $"{field.Name}:{field.Type}"))}>";
}
