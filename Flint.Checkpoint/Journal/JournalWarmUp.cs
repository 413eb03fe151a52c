using LinqToDB;
using LinqToDB.Async;
using LinqToDB.Data;
using LinqToDB.DataProvider.SQLite;
using LinqToDB.Mapping;
using Microsoft.Data.Sqlite;

namespace Flint.Checkpoint.Journal;

/// <summary>
/// Puts the journal's query library through its first queries, on a throwaway table. Loading it is a third of a start, and can be
/// done on another core before the actors need it.
/// </summary>
internal static class JournalWarmUp
{
    public static async Task RunAsync()
    {
        var mapping = new FluentMappingBuilder(new MappingSchema());
        mapping.Entity<Row>().HasTableName("rows").Member(row => row.Number).IsPrimaryKey().Member(row => row.Owner).HasLength(9);

        await using var connection = new SqliteConnection("Data Source=:memory:");
        await connection.OpenAsync();
        await using var database = new DataConnection(
            new DataOptions()
                .UseConnection(SQLiteTools.GetDataProvider(SQLiteProvider.Microsoft), connection)
                .UseMappingSchema(mapping.Build().MappingSchema));
        var table = await database.CreateTableAsync<Row>();
        var wanted = new Row();
        var rows = table.Where(row => row.Owner == wanted.Owner && row.Number >= wanted.Number && !row.Deleted);
        await rows.OrderByDescending(row => row.Number).FirstOrDefaultAsync();
        await rows.MaxAsync(row => (long?)row.Number);
        await rows.OrderBy(row => row.Number).Take(1).ToListAsync();
        await database.InsertAsync(wanted);
    }

    private sealed class Row
    {
        public string Owner { get; set; } = "";

        public long Number { get; set; }

        public bool Deleted { get; set; }

        public byte[] Content { get; set; } = [];
    }
}
