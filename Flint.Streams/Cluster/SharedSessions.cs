using System.Collections.Immutable;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using Flint.Catalog.Indexes;
using Flint.Catalog.Tables;
using Flint.Checkpoint.Journal.Postgres;
using Flint.Sql.Parsing;
using Flint.Sql.Planning;
using Flint.Sql.Syntax;
using Flint.Streams.Cluster.Calls;
using Flint.Streams.Names;
using Flint.Streams.Statements;

namespace Flint.Streams.Cluster;

/// <summary>
/// Keeps sessions in the journal's database, so that any node can take a session's next statement. A statement stores only the
/// items that it changed, and so does not undo one that ran beside it.
/// </summary>
internal sealed class SharedSessions(PostgresDatabase database, TimeSpan idleTimeout) : ISessions
{
    private const string UsedItem = "use";
    private const string SettingItem = "set:";
    private const string ViewItem = "view:";

    private const string Load =
        "UPDATE flint_sessions SET expires_at = now() + @idle WHERE id = @id AND expires_at > now() RETURNING items::text";

    private const string Save = """
        DELETE FROM flint_sessions WHERE expires_at <= now();
        INSERT INTO flint_sessions AS stored SELECT @id, @changed::jsonb, now() + @idle
        WHERE (SELECT count(*) FROM flint_sessions WHERE id <> @id) < @most
        ON CONFLICT (id) DO UPDATE SET items = (stored.items - @removed) || excluded.items
        RETURNING id
        """;

    public async Task<SqlResult> RunAsync(SqlRequest request, Func<Session, Task<SqlResult>> work, CancellationToken cancellation)
    {
        var id = Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(Sessions.KeyOf(request).ToString())));
        var stored = await database.QueryAsync(Load, row => row.GetString(0), cancellation, ("id", id), ("idle", idleTimeout));
        var session = Restore(request, stored is [var json] ? Read<Dictionary<string, string>>(json) : []);
        var before = ItemsOf(session);

        var result = await work(session);

        var after = ItemsOf(session);
        var (changed, removed) = (after.Except(before).ToDictionary(), before.Keys.Except(after.Keys).ToArray());
        if (changed.Count + removed.Length > 0 && !await database.AnyAsync(
            Save,
            cancellation,
            ("id", id), ("idle", idleTimeout), ("most", Sessions.MostSessions),
            ("changed", Write(changed)), ("removed", removed)))
        {
            throw Sessions.TooMany();
        }

        return result;
    }

    // Names are escaped and values are JSON in text, because jsonb cannot hold every character.
    private static Dictionary<string, string> ItemsOf(Session session)
    {
        var items = session.Settings.ToDictionary(
            setting => SettingItem + Uri.EscapeDataString(setting.Key), setting => Write(setting.Value));
        foreach (var (name, view) in session.Views)
        {
            items[ViewItem + Uri.EscapeDataString(name.ToUpperInvariant())] = Write(new StoredView(name, view.Text, view.Files));
        }

        if (session.Used is var (scope, requested))
        {
            items[UsedItem] = Write(new StoredUse(scope, requested));
        }

        return items;
    }

    private static Session Restore(SqlRequest request, Dictionary<string, string> items)
    {
        var session = new Session(isNamed: request.Session is not null)
        {
            Used = items.TryGetValue(UsedItem, out var json) && Read<StoredUse>(json) is var (scope, requested)
                ? (scope, requested)
                : null,
            Settings = Starting(SettingItem).ToImmutableSortedDictionary(
                item => Uri.UnescapeDataString(item.Key[SettingItem.Length..]), item => Read<string>(item.Value)),
        };
        foreach (var view in Starting(ViewItem).Select(item => Read<StoredView>(item.Value)))
        {
            session.ChangeViews(views => views.SetItem(view.Name, Restore(view)));
        }

        return session;

        IEnumerable<KeyValuePair<string, string>> Starting(string prefix) =>
            items.Where(item => item.Key.StartsWith(prefix, StringComparison.Ordinal));
    }

    private static TemporaryView Restore(StoredView view) =>
        view.Text is { } text && SqlParser.ParseStatement(text) is CreateTemporaryView create
            ? new TemporaryView(new ViewSymbol(view.Name, create.Query, create.Columns), null) { Text = text }
            : new TemporaryView(null, view.Files);

    private static string Write<T>(T value) => JsonSerializer.Serialize(value, WireJson.Options);

    private static T Read<T>(string json) => JsonSerializer.Deserialize<T>(json, WireJson.Options)!;

    private sealed record StoredUse(Scope Scope, string? Requested);

    private sealed record StoredView(string Name, string? Text, TableDefinition? Files);
}
