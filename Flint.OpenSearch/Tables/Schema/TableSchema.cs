using Flint.OpenSearch.Tables.Options;
using Flint.Sql.Types;

namespace Flint.OpenSearch.Tables.Schema;

/// <summary>The columns that mappings give. A field whose type has no match in SQL is text, so none fails a table.</summary>
internal sealed class TableSchema(TableMapping mapping, ReadOptions options)
{
    public const string Id = "_id";
    public const string Index = "_index";
    public const string Routing = "_routing";
    public const string Source = "_source";

    /// <summary>The column of a table with <c>output.json</c>.</summary>
    public const string Json = "value";

    public static readonly StructType GeoPoint = new([new Column("lat", SqlType.Double), new Column("lon", SqlType.Double)]);

    private static readonly DecimalType UnsignedLong = new(20, 0);
    private static readonly SqlType[] Integers = [SqlType.TinyInt, SqlType.SmallInt, SqlType.Int, SqlType.BigInt, UnsignedLong];

    /// <summary>The columns that a query can name although <c>*</c> leaves them out.</summary>
    public static IReadOnlyList<Column> HiddenBeside(IReadOnlyList<Column> columns) =>
    [
        .. new[] { Id, Index, Routing, Source }
            .Except(columns.Select(column => column.Name), StringComparer.OrdinalIgnoreCase)
            .Select(name => new Column(name, SqlType.String)),
    ];

    /// <summary>Whether a column comes from what the server says about a document, rather than from its source.</summary>
    public static bool IsOfHit(string column, ReadOptions options) =>
        column is Id or Index or Routing || column == options.MetadataColumn;

    /// <summary>The union over all indices, by name.</summary>
    public IReadOnlyList<Column> Columns()
    {
        var columns = options.OutputsJson
            ? [new Column(Json, SqlType.String)]
            : ChildrenOf("", mapping.Indices.Select(index => index.Root));
        return options.MetadataColumn is { } name
            ? [.. columns.Where(column => column.Name != name), new Column(name, new MapType(SqlType.String, SqlType.String))]
            : columns;
    }

    /// <summary>The type of one value of the field. Null if no index has it, or the options hide it.</summary>
    public SqlType? TypeOf(string path)
    {
        var fields = mapping.Fields(path);
        if (fields.Count == 0 || options.Excludes(path))
        {
            return null;
        }

        if (fields.All(field => field.IsPlainObject || field.Type == "nested") && fields.Any(field => field.Children.Count > 0))
        {
            return ChildrenOf(path, fields) is { Count: > 0 } children ? new StructType(children) : null;
        }

        return options.Shows(path) ? fields.Select(ScalarTypeOf).Aggregate(Widen) : null;
    }

    private List<Column> ChildrenOf(string parent, IEnumerable<MappedField> objects)
    {
        var columns = new List<Column>();
        foreach (var name in objects.SelectMany(field => field.Children.Keys).Distinct().Order(StringComparer.Ordinal))
        {
            var path = MappedField.Join(parent, name);
            if (TypeOf(path) is { } type)
            {
                var isNested = type is StructType && mapping.Fields(path).Any(field => field.Type == "nested");
                var depth = options.ArrayDepth(path, mapping.Indices.Max(index => index.ArrayDepth(path)));
                var levels = Math.Max(depth - (type is ArrayType ? 1 : 0), isNested ? 1 : 0);
                columns.Add(
                    new Column(name, Enumerable.Range(0, levels).Aggregate(type, (element, _) => new ArrayType(element))));
            }
        }

        return columns;
    }

    private SqlType ScalarTypeOf(MappedField field) => field.Type switch
    {
        "boolean" => SqlType.Boolean,
        "byte" => SqlType.TinyInt,
        "short" => SqlType.SmallInt,
        "integer" => SqlType.Int,
        "long" => SqlType.BigInt,
        "unsigned_long" => UnsignedLong,
        "half_float" or "float" or "rank_feature" => SqlType.Float,
        "double" or "scaled_float" => SqlType.Double,
        "binary" => SqlType.Binary,
        "geo_point" => GeoPoint,
        "knn_vector" or "dense_vector" => new ArrayType(SqlType.Float),
        _ when options.ParsesDates && field.Dates is { } dates => dates.AreDays ? SqlType.Date : SqlType.Timestamp,
        _ => SqlType.String,
    };

    private static SqlType Widen(SqlType left, SqlType right) => (left, right) switch
    {
        _ when left == right => left,
        _ when Integers.Contains(left) && Integers.Contains(right) => Integers.Last(type => type == left || type == right),
        ({ IsNumeric: true }, { IsNumeric: true }) => SqlType.Double,
        ({ IsTime: true }, { IsTime: true }) => SqlType.Timestamp,
        _ => SqlType.String,
    };
}
