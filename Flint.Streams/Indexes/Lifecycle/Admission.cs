using Flint.Catalog.Indexes;
using Flint.Sql.Errors;
using Flint.Sql.Syntax;
using Flint.Streams.Snapshots;

namespace Flint.Streams.Indexes.Lifecycle;

/// <summary>Which command an index takes in which state. It is decided before the running job is disturbed.</summary>
internal static class Admission
{
    /// <returns>False if there is nothing to do.</returns>
    /// <exception cref="FlintException">The command is refused.</exception>
    public static bool Admit(IndexState state, IndexCommand command, bool jobsRun)
    {
        if (state.Live?.Definition is not { } current)
        {
            return command switch
            {
                Create or Declare or Adopt => true,
                Drop or Vacuum or Recover => false,
                _ => throw Missing(command.Name),
            };
        }

        var name = current.Name;
        if (!name.IsSameAs(command.Name))
        {
            throw Exists($"Flint index {name.FlintName()} already exists, as {name}. Choose another name.");
        }

        var isDropped = state.Phase == IndexPhase.Deleted;
        return command switch
        {
            Create { Mode: CreateMode.IfNotExists } => false,
            Create { Mode: CreateMode.New } => throw Exists($"Flint index {name.FlintName()} already exists. " + (isDropped
                ? $"It is dropped but keeps its data. Run VACUUM {name}, or use CREATE OR REPLACE."
                : "Use CREATE OR REPLACE to change it.")),
            Create or Declare or Adopt => true,
            Vacuum => isDropped ? true : throw WrongState(state, $"VACUUM removes only dropped indexes. Run DROP {name} first."),
            Recover when isDropped && !current.Options.AutoRefresh => false,
            _ when isDropped => throw WrongState(
                state, $"It has been dropped. Run VACUUM {name} to remove it, or CREATE OR REPLACE to build it again."),
            Pause when !current.Options.AutoRefresh =>
                throw WrongState(state, "It has no job to pause: it changes only when you run REFRESH."),
            Pause => state.PausedAt is null,
            Resume => state.PausedAt is not null,
            Refresh { Full: false } when jobsRun && StateName(state) == "refreshing" =>
                throw WrongState(state, $"It refreshes itself. To rebuild it, run REFRESH {name} FULL."),
            Alter when state.Next?.Definition.IsSameAs(current) == false =>
                throw WrongState(state, $"It is being replaced. Wait for that, or finish it with REFRESH {name} FULL."),
            _ => true,
        };
    }

    /// <summary>Flint's name for the state, leaving aside a refresh that is running for a caller or a schedule.</summary>
    public static string StateName(IndexState state) =>
        state is { Phase: IndexPhase.Active, PausedAt: null, Live.Definition.Options.Mode: RefreshMode.Auto }
            ? "refreshing"
            : state.Phase.ToString().ToLowerInvariant();

    public static FlintException Missing(IndexName name) => Missing(name.FlintName());

    public static FlintException Missing(string flintName) =>
        new(ErrorKind.NotFound, "INDEX_NOT_FOUND", $"Index {flintName} doesn't exist. SHOW FLINT INDEXES lists those that do.");

    public static FlintException Exists(string message) => new(ErrorKind.Conflict, "INDEX_ALREADY_EXISTS", message);

    private static FlintException WrongState(IndexState state, string reason) =>
        new(ErrorKind.Conflict, "WRONG_INDEX_STATE", $"Index state [{StateName(state)}] doesn't satisfy precondition. {reason}");
}
