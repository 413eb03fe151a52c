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
        return (
            new TableScan(relation, step.Table, columns) { Filters = [.. filters] },
            $"SELECT {string.Join(", ", items)} FROM {relation}");
    }

    private static SqlType Prune(SqlType type, ValueUsage usage) => type is StructType row && !usage.IsWhole
        ? new StructType(
            [.. usage.Fields.Select(used => row.Fields[used.Key] with { Type = Prune(row.Fields[used.Key].Type, used.Value) })])
        : type;

    /// <summary>Gives the fields of a pruned struct the names that they have in the whole one.</summary>
    private static string Restore(string value, SqlType type, ValueUsage usage)
    {
        if (type is not StructType row || usage.IsWhole)
        {
            return value;
        }

        var fields = usage.Fields.Select((used, position) =>
        {
            var field = $"struct_extract({value}, '{EngineTypes.FieldName(position)}')";
            return $"{EngineTypes.FieldName(used.Key)} := {Restore(field, row.Fields[used.Key].Type, used.Value)}";
        });
        return $"struct_pack({string.Join(", ", fields)})";
    }
}
