import { HeartPulse } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { Topic } from '../../../src-shared/contract/events.ts';
import type { FindingGroup, FindingView, HealthReport } from '../../../src-shared/contract/health.ts';
import { plural, visibleText } from '../../../src-shared/text.ts';
import { applyPlan, call } from '../../bridge/call.ts';
import { useQuery } from '../../bridge/use-query.ts';
import { Button, Link } from '../../ui/button.tsx';
import { type Closable, Dialog, openDialog } from '../../ui/dialog.tsx';
import { Item, Items } from '../../ui/layout.tsx';
import { Badge, EmptyState, FailureCallout, Tile } from '../../ui/status.tsx';
import { toastDone } from '../../ui/toast.tsx';
import { showKey } from '../keys/store.ts';
import { FixButton } from './fix-button.tsx';
import { SEVERITY_STYLES } from './severities.tsx';

const TOPICS: Topic[] = ['keys', 'ssh-config', 'signatures', 'written'];
const PAGE = 50;

function countOf({ groups }: HealthReport): number {
  return groups.reduce((sum, { total }) => sum + total, 0);
}

function FindingItem({ finding, onClose }: Closable & { finding: FindingView }): ReactNode {
  const { file, line, key, detail } = finding;
  const show = (): unknown => {
    if (key === undefined) return call('files.reveal', { file: file.id });
    onClose();
    return showKey(key);
  };
  const title = (
    <>
      <Link onPress={show}>{visibleText(file.path ?? file.name)}</Link>
      {line !== undefined && `, line ${line}`}
    </>
  );
  return (
    <Item title={title} note={detail}>
      <FixButton finding={finding} onLeave={onClose} />
    </Item>
  );
}

/** The findings from `offset` on: a button that loads the next page, and then that page. */
function More({ group, offset, onClose }: Closable & { group: FindingGroup; offset: number }): ReactNode {
  const [wanted, setWanted] = useState(false);
  const page = useQuery(
    'health.ofKind',
    wanted ? { kind: group.kind, offset, limit: PAGE } : undefined,
    TOPICS,
  ).value;
  if (offset >= group.total) return null;
  if (!page) {
    return (
      <li>
        <Link onPress={() => setWanted(true)}>
          Show more ({(group.total - offset).toLocaleString('en')} left)
        </Link>
      </li>
    );
  }
  return (
    <>
      {page.rows.map((finding) => (
        <FindingItem key={finding.id} finding={finding} onClose={onClose} />
      ))}
      <More group={group} offset={offset + PAGE} onClose={onClose} />
    </>
  );
}

function Group({ group, onClose }: Closable & { group: FindingGroup }): ReactNode {
  const { title, tone, icon } = SEVERITY_STYLES[group.severity];
  return (
    <section className="stack tight" aria-label={group.title}>
      <div className="finding-heading row">
        <Tile icon={icon} tone={tone} />
        <div className="grow wrap">
          <h3>{group.title}</h3>
          <p className="muted small">{group.reason}</p>
        </div>
        <Badge tone={tone}>{title}</Badge>
      </div>
      <Items>
        {group.rows.map((finding) => (
          <FindingItem key={finding.id} finding={finding} onClose={onClose} />
        ))}
        <More group={group} offset={group.rows.length} onClose={onClose} />
      </Items>
    </section>
  );
}

async function fixModes(): Promise<void> {
  const plan = await call('health.planModes', {});
  toastDone(
    `Set the permissions of ${plural(plan.files.length, 'file or folder', 'files and folders')}.`,
    await applyPlan(plan),
  );
}

function HealthDialog({ onClose }: Closable): ReactNode {
  const { value: report, failure } = useQuery('health.report', {}, TOPICS);
  const count = report ? countOf(report) : 0;
  const header = report && count > 0 && (
    <p className="muted">
      {plural(count, 'finding')} in {plural(report.keys, 'key')}, their folders, your ssh config and git’s
      signing settings.
    </p>
  );
  const footer = (
    <>
      {report && report.wrongModes > 1 && <Button onPress={fixModes}>Fix all permissions</Button>}
      <span className="grow" />
      <Button submit variant="primary">
        Done
      </Button>
    </>
  );
  return (
    <Dialog title="Health" size="large" header={header} footer={footer} onSubmit={onClose} onClose={onClose}>
      <FailureCallout failure={failure} />
      {report?.groups.map((group) => (
        <Group key={group.kind} group={group} onClose={onClose} />
      ))}
      {report && count === 0 && (
        <EmptyState icon={HeartPulse} title="Nothing needs attention">
          Keywright found nothing wrong with {plural(report.keys, 'key')}, their folders, your ssh config or
          git’s signing settings.
        </EmptyState>
      )}
    </Dialog>
  );
}

export function openHealth(): void {
  openDialog((close) => <HealthDialog onClose={close} />);
}

export function HealthButton(): ReactNode {
  const report = useQuery('health.report', {}, TOPICS).value;
  const worst = report?.groups[0];
  return (
    <Button variant="quiet" icon={HeartPulse} onPress={openHealth}>
      Health{' '}
      {worst && (
        <Badge tone={SEVERITY_STYLES[worst.severity].tone}>{countOf(report).toLocaleString('en')}</Badge>
      )}
    </Button>
  );
}

/** The same findings, for the Overview. */
export function HealthFindings(): ReactNode {
  const { value: report, failure } = useQuery('health.report', {}, TOPICS);
  return (
    <>
      <FailureCallout failure={failure} />
      {report?.groups.map((group) => (
        <Group key={group.kind} group={group} onClose={() => {}} />
      ))}
    </>
  );
}
