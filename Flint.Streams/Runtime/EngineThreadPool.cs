namespace Flint.Streams.Runtime;

/// <summary>
/// Gives each task a thread at once, and keeps idle threads for a while. When a thread ends, the engine's allocator returns its
/// memory to the system, so a new thread for each batch would have to fault every page in again.
/// </summary>
internal sealed class EngineThreadPool : TaskScheduler
{
    private static readonly TimeSpan IdleLife = TimeSpan.FromSeconds(5);

    private readonly List<Slot> _idle = [];

    protected override void QueueTask(Task task)
    {
        lock (_idle)
        {
            // The thread that worked last has the warmest memory, and the others may retire.
            if (_idle is [.., var slot])
            {
                _idle.RemoveAt(_idle.Count - 1);
                slot.Task = task;
                slot.Filled.Release();
                return;
            }
        }

        new Thread(() => Work(task)) { IsBackground = true, Name = "Flint engine" }.UnsafeStart();
    }

    protected override bool TryExecuteTaskInline(Task task, bool taskWasPreviouslyQueued) => false;

    protected override IEnumerable<Task> GetScheduledTasks() => [];

    private void Work(Task first)
    {
        using var filled = new SemaphoreSlim(0);
        for (var task = first; task is not null; task = AwaitNext(new Slot(filled)))
        {
            TryExecuteTask(task);
        }
    }

    private Task? AwaitNext(Slot slot)
    {
        lock (_idle)
        {
            _idle.Add(slot);
        }

        if (slot.Filled.Wait(IdleLife))
        {
            return slot.Task;
        }

        lock (_idle)
        {
            if (_idle.Remove(slot))
            {
                return null;
            }
        }

        slot.Filled.Wait();
        return slot.Task;
    }

    private sealed class Slot(SemaphoreSlim filled)
    {
        public SemaphoreSlim Filled => filled;

        public Task? Task { get; set; }
    }
}
