/* Workers in a process that forks, cancels a thread, or handles signals. It is linked with the archive and
 * with --wrap=pthread_create, needs two CPUs, and takes some compressible content as its input. */

#define _GNU_SOURCE

#include <link.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include <lz4rs.h>

#define CHECK(condition) ((condition) ? (void)0 : (fprintf(stderr, "line %d: %s\n", __LINE__, #condition), exit(1)))

enum { SIZE = 8 << 20 };
static char plain[SIZE], packed[2 * SIZE];
static sem_t is_inside;
static int threads, is_written;
/* What the latest thread has inherited from the one that started it. */
static sigset_t blocked;
static int cancel_state;

int __real_pthread_create(pthread_t *, const pthread_attr_t *, void *(*)(void *), void *);

int __wrap_pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*start)(void *), void *argument) {
    int ignored;
    threads++;
    pthread_sigmask(SIG_BLOCK, NULL, &blocked);
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    pthread_setcancelstate(cancel_state, &ignored);
    return __real_pthread_create(thread, attributes, start, argument);
}

static void write_with_workers(void) {
    LZ4RS_writer *writer;
    size_t taken = SIZE, made = sizeof packed;
    CHECK(LZ4RS_createWriter(&writer, NULL, 2) == 0 && LZ4RS_write(writer, packed, &made, plain, &taken) == 0);
    LZ4RS_freeWriter(writer);
    CHECK(threads > 0);
    is_written = 1;
}

static int stay_inside(struct dl_phdr_info *object, size_t size, void *unused) {
    (void)object, (void)size, (void)unused;
    sem_post(&is_inside);
    return pause();
}

static void *hold_the_loaders_lock(void *unused) {
    dl_iterate_phdr(stay_inside, NULL);
    return unused;
}

static void after_a_fork(void) {
    pthread_t thread;
    int status;
    CHECK(!sem_init(&is_inside, 0, 0) && !__real_pthread_create(&thread, NULL, hold_the_loaders_lock, NULL));
    CHECK(!sem_wait(&is_inside));
    if (fork() == 0) {
        alarm(60);
        write_with_workers();
        _exit(0);
    }
    CHECK(wait(&status) > 0 && status == 0);
}

static void *write_while_cancelled(void *unused) {
    pthread_cancel(pthread_self());
    write_with_workers();
    pthread_testcancel();
    return unused;
}

/* The request waits until the call has returned, and no longer. */
static void while_cancelled(void) {
    pthread_t thread;
    void *result;
    CHECK(!__real_pthread_create(&thread, NULL, write_while_cancelled, NULL) && !pthread_join(thread, &result));
    CHECK(result == PTHREAD_CANCELED && is_written && cancel_state == PTHREAD_CANCEL_DISABLE);
}

static void beside_signals(void) {
    sigset_t own;
    write_with_workers();
    CHECK(sigismember(&blocked, SIGINT) && sigismember(&blocked, SIGUSR1));
    CHECK(!sigismember(&blocked, SIGSEGV) && !sigismember(&blocked, SIGBUS));
    CHECK(!pthread_sigmask(SIG_BLOCK, NULL, &own) && !sigismember(&own, SIGUSR1));
}

int main(int count, char **arguments) {
    CHECK(count == 2 && fread(plain, 1, SIZE, stdin) == SIZE);
    if (!strcmp(arguments[1], "fork")) after_a_fork();
    else if (!strcmp(arguments[1], "cancel")) while_cancelled();
    else beside_signals();
    _exit(0);
}
