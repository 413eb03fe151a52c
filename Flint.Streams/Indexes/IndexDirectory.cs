using System.IO.Hashing;
using System.Text;

namespace Flint.Streams.Indexes;

/// <summary>Finds the actor of an index name, wherever it runs, and starts it on first use.</summary>
internal abstract class IndexDirectory
{
    /// <summary>A key that fits the journal's column, however long the name.</summary>
    public static string ShortKey(string key) =>
        key.Length <= 200 ? key : key[..160] + Convert.ToHexStringLower(XxHash128.Hash(Encoding.UTF8.GetBytes(key)));

    /// <summary>Whether this process runs the index now.</summary>
    public abstract bool Owns(string key);

    public abstract Task<SqlResult> RunAsync(IndexCommand command, CancellationToken cancellation);

    public abstract Task<IndexSnapshot> InspectAsync(string key, CancellationToken cancellation);
}
