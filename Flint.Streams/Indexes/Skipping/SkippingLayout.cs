using System.Diagnostics.CodeAnalysis;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Flint.Catalog.Indexes;
using Flint.Engine.Scans;
using Flint.Sql.Types;
using Flint.Streams.Indexes.Skipping.Strategies;

namespace Flint.Streams.Indexes.Skipping;

internal sealed record SummarisedColumn(IndexedColumn Indexed, Column Column, ISkippingStrategy Strategy);

/// <summary>What a skipping index summarises, and Flint's document for each file.</summary>
internal sealed class SkippingLayout
{
    private const string PathField = "file_path";
    public SkippingLayout(IndexDefinition definition, SkippingStrategies strategies)
    {
        Columns =
        [
            .. definition.Indexed.Zip(
                definition.Columns,
                (indexed, column) => new SummarisedColumn(indexed, column, strategies.Named(indexed.Strategy!))),
        ];
        Fields = [new(PathField, SqlType.String), .. Columns.SelectMany(FieldsOf)];
        if (Fields.CountBy(field => field.Name).FirstOrDefault(name => name.Value > 1).Key is { } repeated)
        {
            throw SkippingStrategies.Refusal(
                $"The field {repeated} would be written twice. A column can have MIN_MAX and one other strategy.");
        }
    }

    public IReadOnlyList<SummarisedColumn> Columns { get; }

    public IReadOnlyList<Column> Fields { get; }

    [SuppressMessage("Security", "CA5350", Justification = "Flint's format names a file's document by the SHA-1 of its path.")]
    public static byte[] IdOf(string file) =>
        Encoding.UTF8.GetBytes(Convert.ToHexStringLower(SHA1.HashData(Encoding.UTF8.GetBytes(FileUri.Of(file)))));

    public byte[] DocumentOf(string file, FileSummary summary)
    {
        var values = Columns.SelectMany(
            (column, place) => column.Strategy.Describe(summary.Columns[place].Values, column.Column.Type));
        var fields = Fields.Zip(values.Prepend(FileUri.Of(file)), (field, value) => KeyValuePair.Create(field.Name, value));
        return JsonSerializer.SerializeToUtf8Bytes(new JsonObject(fields.Where(field => field.Value is not null)));
    }

    private static IReadOnlyList<Column> FieldsOf(SummarisedColumn column)
    {
        try
        {
            return column.Strategy.FieldsOf(column.Column);
        }
        catch (ArgumentException unfit)
        {
            throw SkippingStrategies.Refusal($"{column.Strategy.Name} cannot summarise {column.Column.Name}. {unfit.Message}");
        }
    }
}
