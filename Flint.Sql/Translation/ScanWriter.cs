using Flint.Sql.Expressions;
using Flint.Sql.Planning;
using Flint.Sql.Planning.Steps;
using Flint.Sql.Types;

namespace Flint.Sql.Translation;

/// <summary>Asks a table for as little as the plan reads.</summary>
internal static class ScanWriter
{
    /// <param name="conditions">Conjuncts that every row which reaches the result satisfies.</param>
    public static (TableScan Scan, string Sql) Write(
        ScanStep step,
        string relation,
        ColumnUsage usage,
        IEnumerable<Expr> conditions)
    {
        var declared = step.Columns.Zip(step.Table.Columns.Concat(step.Table.MetadataColumns)).ToList();
        var columns = new List<Column>();
        var items = new List<string>();
        foreach (var (column, source) in declared.Where(pair => usage.Needs(pair.First)))
        {
            items.Add($"{Restore($"c{columns.Count}", source.Type, usage.Of(column))} AS {column.ToSql()}");
            columns.Add(source with { Type = Prune(source.Type, usage.Of(column)) });
        }

        items.AddRange([$"_split AS {step.Split.ToSql()}", $"_pos AS {step.Position.ToSql()}", $"_file AS {step.File.ToSql()}"]);
        var own = declared.ToDictionary(pair => pair.First, pair => new TableColumn(pair.Second));
        var filters = conditions
            .Where(condition =>
                PlanColumn.In(condition).All(own.ContainsKey) && !condition.SelfAndDescendants().Any(part => part.IsRandom))
            .Select(condition => condition.Rewrite(part => part is PlanColumn column ? own[column] : null));
        var scan = new TableScan(relation, step.Table, columns)
        {
            Filters = [.. filters],
            ReadsPlaces = usage.Needs(step.File) || usage.Needs(step.Split) || usage.Needs(step.Position),
        };
        return (scan, $"SELECT {string.Join(", ", items)} FROM {relation}");
    }

    private static SqlType Prune(SqlType type, ValueUsage usage) => type switch
    {
        _ when usage.IsWhole => type,
        ArrayType array => new ArrayType(Prune(array.Element, usage.Element)),
        _ =>
            new StructType(
                [.. UsedFields(type, usage).Select(used => used.Field with { Type = Prune(used.Field.Type, used.Usage) })]),
    };

    /// <summary>Gives the fields of pruned structs the names that they have in the whole ones.</summary>
    private static string Restore(string value, SqlType type, ValueUsage usage)
    {
        if (Prune(type, usage) == type)
        {
            return value;
        }

        if (type is ArrayType array)
        {
            return $"list_transform({value}, lambda element: {Restore("element", array.Element, usage.Element)})";
        }

        var fields = UsedFields(type, usage).Select((used, position) =>
        {
            var field = $"struct_extract({value}, '{EngineTypes.FieldName(position)}')";
            return $"{EngineTypes.FieldName(used.Ordinal)} := {Restore(field, used.Field.Type, used.Usage)}";
        });
        return $"struct_pack({string.Join(", ", fields)})";
    }

    private static IEnumerable<(int Ordinal, Column Field, ValueUsage Usage)> UsedFields(SqlType row, ValueUsage usage) =>
        usage.Parts.Select(part => (part.Key, ((StructType)row).Fields[part.Key], part.Value));
}
