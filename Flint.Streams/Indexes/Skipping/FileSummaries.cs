using System.Diagnostics.CodeAnalysis;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using Flint.Sql.Types;
using Flint.Streams.Batches.Documents;
using Flint.Streams.Batches.Evaluation;

namespace Flint.Streams.Indexes.Skipping;

/// <summary>The documents of a skipping index: one for each file, which records its path.</summary>
internal static class FileSummaries
{
    public static readonly IReadOnlyList<Column> Fields = [new("file_path", SqlType.String)];

    [SuppressMessage("Security", "CA5350", Justification = "Flint's format names a file's document by the SHA-1 of its path.")]
    public static Evaluated Write(BatchWork work)
    {
        foreach (var path in work.Input.Splits.Select(split => split.Range.Name).Distinct())
        {
            var id = Convert.ToHexStringLower(SHA1.HashData(Encoding.UTF8.GetBytes(path)));
            var document = JsonSerializer.SerializeToUtf8Bytes(new Dictionary<string, string> { [Fields[0].Name] = path });
            work.Documents.Write(Encoding.UTF8.GetBytes(id), work.Progress.NextVersion, document, RowKey.None);
        }

        return Evaluated.Stateless;
    }
}
